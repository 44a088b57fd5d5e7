"""Selectivity and recent fishing in a fitted MULTIFAN-CL model, and its `plot.rep` report."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from natmort.data.formats.mfcl_flags import AGE
from natmort.data.formats.mfcl_frq import Frq
from natmort.data.formats.mfcl_maturity import length_sd
from natmort.data.formats.mfcl_parameters import Parameters, level_ended_spline
from natmort.data.formats.model_contents import (
    RECENT_YEARS,
    FittedSelectivity,
    NotUnderstood,
    RecentFishing,
)
from natmort.data.formats.model_file import CutShort, ModelFile, plain_text

# Fish flags.
_LAST_CLASS, _SCALE, _FORM, _NODES, _BLOCKS, _SEASONS, _UNCAUGHT = 3, 26, 57, 61, 71, 74, 75
_INDEX = 92
_LOGISTIC, _SPLINE = 1, 3
_BY_AGE, _BY_BIN = 0, 3
_CATCH_CONDITIONED, _CURRENT, _NOT_CURRENT = (AGE, 92), (AGE, 148), (AGE, 155)
_TOTAL_F = r"fishing mortality by age class \(across\) and year"
_MULTIPLIER = "f multiplier at msy"


@dataclass(frozen=True)
class Report:
    """Its sections have headings as a .par file's do. Rates are per step."""

    sections: Parameters

    @classmethod
    def read(cls, path: Path) -> "Report":
        sections = Parameters(ModelFile.of(path.name, plain_text(path)))
        # In a whole report, others follow the last section that natmort needs.
        found = sections.headings(_TOTAL_F)
        rows = sections.file.filled_lines(found[0], most=1) if found else []
        if not rows or not any("#" in line for line in sections.file.lines[rows[0] :]):
            raise CutShort(path.name, "the end of its fishing mortality")
        return cls(sections)

    @property
    def name(self) -> str:
        return self.sections.file.name

    def by_age(self, heading: str, n_ages: int) -> np.ndarray:
        """[row, age class]"""
        rows = self.sections.section(heading)
        if rows.shape[1] != n_ages:
            raise NotUnderstood(f"{self.name} has other age classes than the model")
        return rows

    def selectivity(self, own: Parameters) -> FittedSelectivity:
        count = self.sections.after("number of fisheries").whole("the number of fisheries", 1)
        rows = self.by_age("selectivity by age class", own.n_ages)
        return _latest(own, rows, count)

    def fishing(self, own: Parameters, step: float) -> RecentFishing:
        """Over the steps that the model itself takes as current, if it names them."""
        rows = self.by_age(_TOTAL_F, own.n_ages)
        last, skipped = own.flags[_CURRENT], own.flags[_NOT_CURRENT]
        found = RecentFishing()
        if 0 <= skipped < last <= len(rows):
            but = f" but the final {skipped * step:g}" if skipped else ""
            found = replace(found, when=f"the last {last * step:g} years{but}")
        else:
            last, skipped = round(RECENT_YEARS / step), 0
        if self.sections.headings(_MULTIPLIER):
            found = replace(
                found, f_multiplier=self.sections.after(_MULTIPLIER).take(1, "F at MSY")[0]
            )
        return replace(found, total_f=rows[-last : len(rows) - skipped].mean(axis=0) / step)


def fitted_selectivity(own: Parameters, frq: Frq | None) -> FittedSelectivity:
    """From the nodes in a .par file."""
    count, nodes = len(own.section("fish flags")), own.section("fishery selectivity")
    curves = np.repeat(np.arange(1, count + 1), np.prod(_curves_of(own, count), axis=0))
    if len(curves) != len(nodes):
        raise NotUnderstood(f"the rows of fishery selectivity in {own.file.name}")
    rows = [
        _curve(own, -int(fishery), row, frq) for fishery, row in zip(curves, nodes, strict=True)
    ]
    return _latest(own, np.array(rows), count)


def with_catches(fishing: RecentFishing, own: Parameters, frq: Frq | None) -> RecentFishing:
    if frq is None:
        return fishing
    catches, in_fish = frq.recent_catches()
    # An index fishery has only token catches.
    index = own.flags.of_fisheries(_INDEX, frq.n_fisheries) * own.flags[_CATCH_CONDITIONED]
    tokens = 1e-4 * max(catches.values(), default=0)
    kept = {n: x for n, x in catches.items() if x > (tokens if index[int(n) - 1] else 0)}
    return replace(fishing, catches=kept, counted_in_fish=in_fish)


def _curves_of(own: Parameters, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each fishery's number of seasons, and of time blocks."""
    seasons, breaks = (own.flags.of_fisheries(number, count) for number in (_SEASONS, _BLOCKS))
    return np.maximum(seasons, 1), breaks + 1


def _latest(own: Parameters, rows: np.ndarray, count: int) -> FittedSelectivity:
    """Each fishery's last time block, as the mean over its seasons."""
    seasons, blocks = _curves_of(own, count)
    if len(rows) != seasons @ blocks or not (rows.max(axis=1) > 0).all():
        raise NotUnderstood("which fishery each row of selectivity is for")
    parts = np.split(rows / rows.max(axis=1, keepdims=True), np.cumsum(seasons * blocks)[:-1])
    last = np.array([part[n - 1 :: n].mean(axis=0) for part, n in zip(parts, blocks, strict=True)])
    names = tuple(str(number + 1) for number in range(count))
    return FittedSelectivity(last / last.max(axis=1, keepdims=True), names)


def _curve(own: Parameters, kind: int, row: np.ndarray, frq: Frq | None) -> np.ndarray:
    flags, n_ages = own.flags, own.n_ages
    nodes, first = row[: max(flags[kind, _NODES], 0)], flags[kind, _UNCAUGHT]
    last = min(flags[kind, _LAST_CLASS] or n_ages - 1, n_ages)
    form, has_classes = flags[kind, _FORM], 0 <= first < last - 1
    if form == _LOGISTIC and has_classes and flags[kind, _SCALE] != _BY_BIN and row[1] > -10:
        # The model scales ages from 1 to -1, and stores ten times its parameters.
        places = (np.linspace(1, -1, last)[first:] - row[0] / 10) / (1 + row[1] / 10)
        caught = np.exp(-np.logaddexp(0, places * np.log(19)))
        return np.r_[np.zeros(first), caught, np.full(n_ages - last, caught[-1])]
    if form != _SPLINE or len(nodes) < 2 or not has_classes:
        raise NotUnderstood(f"the selectivity of fishery {-kind} without the model's report")
    nodes = nodes - nodes.max()
    if flags[kind, _SCALE] == _BY_BIN:
        if frq is None:
            raise NotUnderstood("selectivity by length without the .frq file")
        bins, half = frq.lengths, np.diff(frq.lengths[:2])[0] / 2
        means = own.growth(1.0).length_at(np.arange(1, n_ages + 1))[:, None]
        shares = np.exp(-(((bins - means) / length_sd(own)[:, None]) ** 2) / 2) + 1e-300
        by_bin = np.exp(level_ended_spline(nodes, bins, bins[0] - half, bins[-1] + half))
        return np.asarray(shares @ by_bin / shares.sum(axis=1))
    since = np.arange(last - first)
    k = own.growth_parameters()[2]
    by_length = np.expm1(-k * since) / np.expm1(-k * (last - 1))
    places = since / (last - 1) if flags[kind, _SCALE] == _BY_AGE else by_length
    caught = np.exp(level_ended_spline(nodes, places))
    return np.r_[np.zeros(first), caught, np.full(n_ages - last, caught[-1])]
