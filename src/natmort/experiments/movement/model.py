"""The chance of each place of recapture, given that a fish was recaptured then.

Fish move between areas, and in each are caught at the rate f(area) × effort(area, time). Given the
number of a cohort's returns in a step, their areas are multinomial in the shares of the catch.
M is not in this likelihood.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from natmort.experiments.movement.areas import CHANGE, Areas, Term
from natmort.experiments.movement.chain import Chain, Links, links_of
from natmort.experiments.movement.cohorts import Cohorts, Recaptures

LEVEL, CATCHABILITY, MAP = "level", "catchability", "map"
# The share of recorded places that may be anywhere, so that no wrong one decides the fit.
_ANYWHERE = 1e-3
# [step, area, cohort] arrays are made for so many numbers at a time.
_CHUNK, _FEWEST_AT_ONCE = 1_200_000, 8
_TINY = 1e-250


@dataclass(frozen=True, eq=False)
class Passage:
    """Some cohorts, followed. The arrays are [step, area, cohort], as in `Chain.follow`."""

    cohorts: slice
    chain: Chain
    # F over the step's span, which without effort is the same for each cohort.
    fishing: np.ndarray
    kept: np.ndarray
    fish: np.ndarray
    caught: np.ndarray


@dataclass(frozen=True, eq=False)
class Model:
    areas: Areas
    recaptures: Recaptures
    # Those of the areas' terms that it has, and perhaps CHANGE.
    terms: tuple[str, ...]

    @cached_property
    def rate_terms(self) -> dict[str, Term]:
        known = self.areas.terms | {CHANGE: Term(np.ones((len(self.areas.source), 1)), 1.5)}
        return {name: known[name] for name in self.terms}

    @cached_property
    def blocks(self) -> dict[str, slice]:
        """Where each part of the parameters is. The rates come first, and the map last."""
        effort = self.recaptures.cohorts.effort
        sizes = {name: term.design.shape[1] for name, term in self.rate_terms.items()}
        sizes |= {LEVEL: 1, CATCHABILITY: 0 if effort is None else len(effort)}
        sizes[MAP] = self.areas.to_knots.shape[0]
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}

    @cached_property
    def usual_years(self) -> float:
        """The time at liberty at which rates that change with it are given."""
        groups, times = self.recaptures.groups, self.recaptures.cohorts.clock.times
        return float(np.average(times[groups["step"]], weights=groups["count"]) / 2)

    def lateness(self, years: np.ndarray) -> np.ndarray:
        """What CHANGE multiplies. It is bounded at release, and grows as the log of the time."""
        return np.log((years / self.usual_years + 1) / 2)

    def log_f(self, parameters: np.ndarray) -> np.ndarray:
        """By area, a year, where effort is 1."""
        values = parameters[self.blocks[MAP]] + parameters[self.blocks[LEVEL]]
        return np.asarray(np.append(values, -np.inf)[self.areas.knot])

    def log_rates(self, parameters: np.ndarray, years: np.ndarray) -> np.ndarray:
        """[time at liberty, link]"""
        own = parameters[: self._design.shape[1]] * self._scales(years)
        return np.asarray(self.areas.log_rate + own @ self._design.T)

    def effort_shares(self, parameters: np.ndarray) -> np.ndarray:
        """Of each fishery, and last of the steady fishing that the table of effort lacks."""
        odds = np.exp(np.append(parameters[self.blocks[CATCHABILITY]], 0.0))
        return np.asarray(odds / odds.sum())

    def follow(self, parameters: np.ndarray, cohorts: Cohorts) -> Iterator[Passage]:
        clock = cohorts.clock
        log_rates = self.log_rates(parameters, clock.times - clock.steps / 2)
        chain = Chain.of(self._links, np.exp(log_rates.clip(max=20)) * clock.steps[:, None])
        steady = (np.exp(self.log_f(parameters)) * clock.spans[:, None])[..., None]
        if cohorts.effort is not None:
            shares = self.effort_shares(parameters)
            effort = np.tensordot(shares[:-1], cohorts.effort, 1) + shares[-1]
        at_once = max(_CHUNK // steady.size, _FEWEST_AT_ONCE)
        for first in range(0, len(cohorts), at_once):
            some, fishing = slice(first, first + at_once), steady
            if cohorts.span is not None:
                met = effort[cohorts.span[:, some]].transpose(0, 2, 1)
                fishing = np.multiply(steady, met, order="C")
            kept = np.exp(-fishing)
            start = np.ascontiguousarray(cohorts.start[some].toarray().T)
            yield Passage(some, chain, fishing, kept, *chain.follow(start, kept))

    def rows_of(self, passage: Passage, table: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A passage's groups or cells, with its own numbers for their cohorts."""
        first, last = np.searchsorted(
            table["cohort"], [passage.cohorts.start, passage.cohorts.stop]
        )
        rows = {name: values[first:last] for name, values in table.items()}
        return rows | {"cohort": rows["cohort"] - passage.cohorts.start}

    def shares(self, passage: Passage) -> np.ndarray:
        """[group, area]: where the model expects the returns of a passage's groups."""
        groups = self.rows_of(passage, self.recaptures.groups)
        caught = passage.caught[groups["step"], :, groups["cohort"]] + _TINY
        return np.asarray(caught / caught.sum(axis=1, keepdims=True))

    def chances(self, passage: Passage) -> tuple[np.ndarray, np.ndarray]:
        """Of each of a passage's cells within its group, and the catch by [step, cohort]."""
        cells = self.rows_of(passage, self.recaptures.cells)
        step, cohort, totals = cells["step"], cells["cohort"], passage.caught.sum(axis=1) + _TINY
        share = passage.caught[step, cells["area"], cohort] / totals[step, cohort]
        return (1 - _ANYWHERE) * share + _ANYWHERE / len(self.areas), totals

    def evaluate(self, parameters: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log likelihood, weighted by group, and each cohort's part of its slope."""
        cohorts, blocks = self.recaptures.cohorts, self.blocks
        value, slopes = 0.0, np.zeros((len(cohorts), len(parameters)))
        scales = self._scales(cohorts.clock.times - cohorts.clock.steps / 2)
        for passage in self.follow(parameters, cohorts):
            own = slopes[passage.cohorts]
            part, slope = self._of_catches(passage, weights)
            value += part
            by_rate = passage.chain.slopes(passage.fish, passage.kept, slope, self._design)
            own[:, : scales.shape[1]] = np.einsum("spc,sp->cp", by_rate, scales)
            slope *= -passage.fishing
            by_area = slope.sum(axis=0)
            own[:, blocks[MAP]] = (self.areas.to_knots @ by_area).T
            own[:, blocks[LEVEL]] = by_area.sum(axis=0)[:, None]
            if cohorts.effort is not None:
                own[:, blocks[CATCHABILITY]] = self._of_fisheries(parameters, passage, slope)
        return value, slopes

    def _of_catches(self, passage: Passage, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The value, and its derivatives in the catches."""
        cells = self.rows_of(passage, self.recaptures.cells)
        step, cohort, area = cells["step"], cells["cohort"], cells["area"]
        (chance, totals), count = self.chances(passage), cells["count"] * weights[cells["group"]]
        pull = -count / chance * (1 - _ANYWHERE) / totals[step, cohort]
        on_all = np.zeros(totals.shape)
        np.add.at(on_all, (step, cohort), -pull * passage.caught[step, area, cohort])
        slope = np.repeat((on_all / totals)[:, None], len(self.areas), axis=1)
        np.add.at(slope, (step, area, cohort), pull)
        return float(-count @ np.log(chance)), slope

    def _of_fisheries(
        self, parameters: np.ndarray, passage: Passage, by_log_f: np.ndarray
    ) -> np.ndarray:
        """[cohort, fishery]"""
        cohorts, shares = self.recaptures.cohorts, self.effort_shares(parameters)
        assert cohorts.effort is not None and cohorts.span is not None
        parts = shares[:-1, None, None] * cohorts.effort
        slopes = parts / (parts.sum(axis=0) + shares[-1]) - shares[:-1, None, None]
        span = cohorts.span[:, passage.cohorts]
        return np.column_stack([np.einsum("sca,sac->c", own[span], by_log_f) for own in slopes])

    def _scales(self, years: np.ndarray) -> np.ndarray:
        """[time, parameter of the rates]"""
        scales = np.ones((len(years), self._design.shape[1]))
        if CHANGE in self.terms:
            scales[:, self.blocks[CHANGE]] = self.lateness(years)[:, None]
        return scales

    @cached_property
    def _design(self) -> np.ndarray:
        return np.ascontiguousarray(np.hstack([term.design for term in self.rate_terms.values()]))

    @cached_property
    def _links(self) -> Links:
        return links_of(self.areas)
