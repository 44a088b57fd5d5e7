"""Fish that are followed together, and their recaptures counted by time and area."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from natmort.experiments.movement.areas import Areas
from natmort.experiments.movement.clock import Clock
from natmort.experiments.movement.effort import EffortMap
from natmort.experiments.movement.places import Places

# Beyond this many, the events of one square are followed together.
_MANY_COHORTS = 400


@dataclass(frozen=True, eq=False)
class Cohorts:
    clock: Clock
    # [cohort, area]: the fish released.
    start: csr_array
    # The event of each, or where events share cohorts a number that stands for one.
    event: np.ndarray
    # [fishery, span, area], and the span of each [step, cohort].
    effort: np.ndarray | None
    span: np.ndarray | None

    def __len__(self) -> int:
        return len(self.event)


@dataclass(frozen=True, eq=False)
class Recaptures:
    """A group is the returns of one event and cohort in one step. Both tables go by cohort."""

    cohorts: Cohorts
    # The area in which each cohort was released.
    origin: np.ndarray
    # `cohort`, `step` and `count`.
    groups: dict[str, np.ndarray]
    # Those, and `group` and `area`.
    cells: dict[str, np.ndarray]


def all_releases(places: Places, areas: Areas, clock: Clock, effort: EffortMap | None) -> Cohorts:
    """By event, and with effort by month of release too."""
    batches = places.released[places.released["count"] > 0]
    keys = [batches["event"]] if effort is None else [batches["event"], batches["time"] * 12 // 1]
    cohort = batches.groupby(keys).ngroup().to_numpy()
    return _cohorts(places, batches, cohort, batches["count"].to_numpy(), areas, clock, effort)


def count_recaptures(
    places: Places, areas: Areas, clock: Clock, effort: EffortMap | None
) -> Recaptures:
    """A return is set against the fish that were released where it was."""
    caught = places.recaptured
    used, batch = np.unique(caught["batch"], return_inverse=True)
    batches = places.batches.iloc[used]
    origin = areas.locate(batches)
    keys = [origin] if effort is None else [origin, batches["time"] * 12 // 1]
    cohort = batches.groupby([batches["event"], *keys]).ngroup().to_numpy()
    if cohort.max() >= _MANY_COHORTS:
        cohort = batches.groupby(keys).ngroup().to_numpy()
    step = clock.nearest(caught["years"].to_numpy())
    followed = Clock(clock.times[: max(step.max() + 2, 2)])
    returned = np.bincount(batch, caught["count"])
    cohorts = _cohorts(places, batches, cohort, returned, areas, followed, effort)
    rows = pd.DataFrame(
        {
            "cohort": cohort[batch],
            "step": step,
            "event": batches["event"].to_numpy()[batch],
            "area": areas.locate(caught),
            "count": caught["count"].to_numpy(),
        }
    )
    of_group = ["cohort", "step", "event"]
    cells = rows.groupby([*of_group, "area"], as_index=False)["count"].sum()
    cells["group"] = cells.groupby(of_group).ngroup()
    groups = cells.groupby(of_group, as_index=False)["count"].sum()
    arrays = ({name: own[name].to_numpy() for name in own} for own in (groups, cells))
    return Recaptures(cohorts, origin[np.unique(cohort, return_index=True)[1]], *arrays)


def _cohorts(
    places: Places,
    batches: pd.DataFrame,
    cohort: np.ndarray,
    fish: np.ndarray,
    areas: Areas,
    clock: Clock,
    effort: EffortMap | None,
) -> Cohorts:
    sums = csr_array((fish, (cohort, np.arange(len(cohort)))))
    start = csr_array(sums @ areas.starts(batches, places.release_rounding))
    event = batches["event"].to_numpy()[np.unique(cohort, return_index=True)[1]]
    if effort is None:
        return Cohorts(clock, start, event, None, None)
    released = sums @ batches["time"].to_numpy() / sums.sum(axis=1)
    # Dates by quarter leave the month unknown, so such fish meet their quarter's mean effort.
    times, period = clock.times, places.period
    if period:
        times = np.where(clock.spans <= period, np.rint(times / period) * period, times)
    middle, reach = released + times[:, None], np.maximum(clock.spans, period)[:, None] / 2
    return Cohorts(clock, start, event, *effort.during(middle - reach, middle + reach))
