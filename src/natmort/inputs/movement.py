"""A study of movement as an input: how much fishing each event's fish meet, as time goes by."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from natmort.data.levels import level_key
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.rules import listing
from natmort.inference.uncertain import Uncertain
from natmort.inputs.origin import Origin, open_result

# A file binned by year puts a release up to half a year from its date.
_SAME_EVENT_YEARS = 0.51
_POINTS_IN_A_SPAN = 6
_ARRAYS = ("released", "years", "logs", "loadings")


@dataclass(frozen=True, eq=False)
class Movement:
    """Exposure is a factor on an event's F. Over all the tagged fish it averages 1."""

    events: tuple[str, ...]
    # [event, first or last]: when its fish were released, by which it is known again.
    released: np.ndarray
    # Times at liberty.
    years: np.ndarray
    # [event, time]: the log of the exposure, and [error, event, time] its move for one sd of each.
    logs: np.ndarray
    loadings: np.ndarray
    # Effort is then part of the exposure.
    has_effort: bool = False
    # The same study in the sea of the tags alone, where the user gave a wider one.
    default_sea: "Movement | None" = None
    origin: Origin = Origin("movement")  # noqa: RUF009

    def log_exposure(
        self,
        records: TagRecords,
        events: Sequence[str],
        years_at_liberty: ArrayLike,
        spans: ArrayLike | None = None,
    ) -> Uncertain:
        """Flat [event, time], for some events of these tags.

        With `spans`, it is the mean over so many years around each time. After the study's last
        time it stays as it was then.
        """
        rows = self._rows_of(records, events)
        middles = np.asarray(years_at_liberty, dtype=float)
        offsets = (np.arange(_POINTS_IN_A_SPAN) + 0.5) / _POINTS_IN_A_SPAN - 0.5
        widths = np.broadcast_to(0.0 if spans is None else spans, middles.shape)
        place = np.interp(
            middles + offsets[:, None] * widths, self.years, np.arange(len(self.years))
        )
        before = np.minimum(place.astype(int), len(self.years) - 2)
        both = np.concatenate([self.logs[None], self.loadings])[:, rows]
        both = both[..., before] * (1 + before - place) + both[..., before + 1] * (place - before)
        exposure = np.exp(both[0])
        loadings = (both[1:] * exposure).sum(axis=2) / exposure.sum(axis=1)
        return Uncertain.of(np.log(exposure.mean(axis=1)).ravel(), loadings, lowest=-np.inf)

    def to_json(self) -> dict[str, Any]:
        return {
            "events": self.events,
            **{name: getattr(self, name) for name in _ARRAYS},
            "has_effort": self.has_effort,
            "default_sea": self.default_sea and self.default_sea.to_json(),
        }

    def _rows_of(self, records: TagRecords, events: Sequence[str]) -> np.ndarray:
        row_of = {level_key(event): row for row, event in enumerate(self.events)}
        rows = np.array([row_of.get(level_key(event), -1) for event in events], dtype=int)
        remedy = f"run 'natmort movement' on {records.name}, with the same events and selection"
        if (rows < 0).any():
            raise InputError(
                f"--movement: the study has no event {listing(list(map(str, events)), rows < 0)}; "
                f"its own are {listing(self.events)}. To match them, {remedy}"
            )
        times = release_times(records).get
        ours = np.array([times(str(event), (np.nan, np.nan)) for event in events]).reshape(-1, 2)
        first, last = self.released[rows].T
        other = (ours[:, 0] < first - _SAME_EVENT_YEARS) | (ours[:, 1] > last + _SAME_EVENT_YEARS)
        if other.any():
            raise InputError(
                f"--movement: the study's event {listing(list(map(str, events)), other)} was "
                f"released at another time, so it is of other fish; {remedy}"
            )
        return rows


def read_movement(source: Any) -> Movement:
    if isinstance(source, Movement):
        return source
    result, origin = open_result(source, "--movement", ("movement",))
    return _from_json(result._gives["movement"], origin)


def _from_json(given: Mapping[str, Any], origin: Origin) -> Movement:
    return Movement(
        events=tuple(given["events"]),
        **{name: np.array(given[name], dtype=float) for name in _ARRAYS},
        has_effort=given["has_effort"],
        default_sea=given["default_sea"] and _from_json(given["default_sea"], origin),
        origin=origin,
    )


def release_times(records: TagRecords) -> dict[str, tuple[float, float]]:
    """The first and last of each event."""
    ends = records.releases.groupby("event", observed=True)["time"].agg(["min", "max"])
    return {str(event): (first, last) for event, first, last in ends.itertuples()}


def has_positions(records: TagRecords) -> bool:
    axes = ("latitude", "longitude")
    return _has(records, [f"release_{x}" for x in axes], [f"recapture_{x}" for x in axes])


def has_regions(records: TagRecords) -> bool:
    return _has(records, ["region"], ["recapture_region"])


def has_places(records: TagRecords) -> bool:
    """Whether the file says where fish were both released and recaptured."""
    return has_positions(records) or has_regions(records)


def _has(records: TagRecords, of_releases: list[str], of_returns: list[str]) -> bool:
    return all(
        name in table and table[name].notna().any()
        for table, names in ((records.releases, of_releases), (records.returns, of_returns))
        for name in names
    )
