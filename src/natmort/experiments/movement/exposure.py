"""Each event's exposure: the mean F on its living fish, at each time at liberty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from natmort.experiments.movement.cohorts import Cohorts
from natmort.experiments.movement.model import Model
from natmort.experiments.movement.places import Places

# Places cannot tell how hard fishing thins the fish, and returns can if this share is reported.
REPORTED, REPORTED_LOG_SD = 0.6, 0.4
# A fit leaves out the returns before this, or most of them.
MIXED_MONTHS = 2.0
_LEAST_M, _MOST_M = 0.01, 30.0


@dataclass(frozen=True, eq=False)
class Exposure:
    """The arrays are [event, step], of the fish with a place of release, and as if M were 0."""

    places: Places
    cohorts: Cohorts
    alive: np.ndarray
    caught: np.ndarray
    # What would be caught of as many fish, if they were spread evenly over the sea.
    evenly: np.ndarray

    @cached_property
    def known(self) -> np.ndarray:
        """By event."""
        return np.asarray(self.alive[:, 0] > 0)

    @cached_property
    def log_f(self) -> np.ndarray:
        """An event with no place of release is given the mean of the others."""
        share = np.clip(self.caught / np.maximum(self.alive, 1e-300), 1e-12, 1 - 1e-9)
        logs = np.log(-np.log1p(-share) / self.cohorts.clock.spans)
        logs[~self.known] = np.average(logs, axis=0, weights=self.alive[:, 0])
        return np.asarray(logs)

    @cached_property
    def logs(self) -> np.ndarray:
        """Of the exposure, as a factor on the mean F of all the tagged fish."""
        mean = self.expected.sum() / np.sum(self.expected / np.exp(self.log_f))
        return np.asarray(self.log_f - np.log(mean))

    @cached_property
    def rough_m(self) -> float:
        """The one M that gives the returns their mean time at liberty."""
        times, returns = self.cohorts.clock.times, self.places.returns.dropna(subset="years")
        seen = np.average(returns["years"], weights=returns["count"])
        caught = (self.caught * self._watched).sum(axis=0)

        def excess(m: float) -> float:
            return float(np.average(times, weights=caught * np.exp(-m * times) + 1e-300) - seen)

        if excess(_LEAST_M) <= 0:
            return _LEAST_M
        return _MOST_M if excess(_MOST_M) >= 0 else float(brentq(excess, _LEAST_M, _MOST_M))

    @cached_property
    def expected(self) -> np.ndarray:
        """The recaptures, which say how much each event and step weighs in a fit."""
        survival = np.exp(-self.rough_m * self.cohorts.clock.times)
        return np.asarray(self.caught * self._watched * survival)

    def level_shortfall(self) -> float:
        """The log of the factor on F that would give as many recaptures as the returns imply."""
        places = self.places
        returned = min(places.returns["count"].sum() / places.batches["count"].sum(), 1.0)
        # Where most tags come back, reporting must be higher.
        recaptured = returned / (REPORTED + (1 - REPORTED) * returned)
        return float(np.log(recaptured * places.released["count"].sum() / self.expected.sum()))

    def surplus(self) -> tuple[np.ndarray, np.ndarray]:
        """By event: the log of its returns over those expected, and the number of its returns."""
        batches, returns = self.places.batches, self.places.returns
        of_known = returns["count"] * (batches["reason"].to_numpy() == "")[returns["batch"]]
        event = batches["event"].to_numpy()[returns["batch"]]
        seen, expected = np.bincount(event, of_known, len(self.alive)), self.expected.sum(axis=1)
        return np.log((seen + 0.5) / (expected * seen.sum() / expected.sum() + 0.5)), seen

    def shift_in_m(self, change: np.ndarray) -> float:
        """About how far a change in log exposure moves a fit's M: its trend within events."""
        times = self.cohorts.clock.times
        weight = self.expected * np.where(12 * times > MIXED_MONTHS, 1, 1e-6)
        later = within_events(np.broadcast_to(times, weight.shape), weight)
        return float(np.sum(weight * later * change) / np.sum(weight * later**2))

    @cached_property
    def _watched(self) -> np.ndarray:
        """The share of each step that is over by the last return."""
        batches, clock = self.places.batches, self.cohorts.clock
        released = batches.groupby("event")["time"].mean().reindex(range(len(self.alive)))
        left = (self.places.end - released.fillna(self.places.end).to_numpy())[:, None]
        return np.asarray(np.clip((left - clock.edges[:-1]) / clock.spans, 1e-9, 1))


def expose(model: Model, parameters: np.ndarray, places: Places, cohorts: Cohorts) -> Exposure:
    alive, caught, evenly = np.zeros((3, len(places.events), len(cohorts.clock.times)))
    even = model.areas.size / model.areas.size.sum()
    for passage in model.follow(parameters, cohorts):
        event = cohorts.event[passage.cohorts]
        fish = passage.fish[:, -1].sum(axis=1)
        np.add.at(alive, event, fish.T)
        np.add.at(evenly, event, (fish * (even @ passage.fishing)).T)
        np.add.at(caught, event, passage.caught.sum(axis=1).T)
    return Exposure(places, cohorts, alive, caught, evenly)


def within_events(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """[..., event, step]: less each event's mean."""
    totals = np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    return np.asarray(values - np.sum(values * weight, axis=-1, keepdims=True) / totals)
