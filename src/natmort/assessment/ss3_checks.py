"""Whether Stock Synthesis will use the exported M, judged from the copy of its control file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import BEYOND, m_by_class, runs
from natmort.assessment.ss3_level import Level, Shape
from natmort.assessment.ss3_model import Model, of_sex
from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.ss3_control import Control, Parameter
from natmort.data.formats.ss3_files import starter_of
from natmort.data.formats.ss3_growth import growth_of, maturity_of
from natmort.data.formats.ss3_mortality import BY_LENGTH, model_m
from natmort.data.formats.ss3_variation import has_own_values
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict
from natmort.inputs.mortality import Scenario

# How far the model's M may lie from that asked for: where it reads it, and along its own curve.
EXACT, NEAR = 0.005, 0.1
_COMPARE = "Run the model, and compare Natural_Mortality in its Report.sso with estimates.csv."


@dataclass(frozen=True)
class Copy:
    """A changed control file, and what was asked of it. A vector has no `shape`."""

    control: Control
    model: Model
    scenario: Scenario
    shape: Shape | None
    levels: list[Level]

    @cached_property
    def asked(self) -> np.ndarray:
        """[sex, age]"""
        return self._source_m(0.0)

    def checks(self) -> Iterator[Check]:
        try:
            steady = model_m(replace(self.control, steady=True))[..., 0, :]
        except NotUnderstood as part:
            fault = f"natmort cannot work out {part}, so it does not know the model's M."
            yield Check("model M", False, fault, f"Give --form vector. Or: {_COMPARE}")
            return
        yield self._as_asked(steady)
        if self._varying:
            yield self._in_time(steady)
        if self.shape and self.shape.ages and self.scenario.adult and self.scenario.is_constant:
            with suppress(InputError, NotUnderstood):
                yield self._of_adults(self.shape.ages, self.shape.meaning, steady[0, 0, 0])

    def table(self) -> pd.DataFrame | None:
        """A row for each morph and age, in each run of years with one M."""
        try:
            used = model_m(self.control)
        except NotUnderstood:
            return None
        years = self.control.dimensions.years if self.control.dimensions else [np.nan]
        frames = []
        for sex, pattern, settlement in np.ndindex(used.shape[:3]):
            m = used[sex, pattern, settlement]
            starts = np.flatnonzero(np.r_[True, np.diff(m, axis=0).any(axis=1)])
            for start, end in zip(starts, [*starts[1:], len(m)], strict=True):
                morph = {"sex": self.model.sexes[sex], "pattern": pattern + 1}
                when = {"settlement": settlement + 1, "from_year": years[start]}
                ages = {"to_year": years[end - 1], "model_age": self.model.classes.numbers}
                values = {"asked": self.asked[sex], "used": m[start]}
                frames.append(pd.DataFrame(morph | when | ages | values))
        single = [
            name
            for name, n in zip(("sex", "pattern", "settlement"), used.shape[:3], strict=True)
            if n == 1
        ]
        table = pd.concat(frames, ignore_index=True).drop(columns=single)
        return table.dropna(axis="columns", how="all")

    @property
    def _varying(self) -> list[Parameter]:
        morphs = self.control.biology.morphs if self.shape else []
        return [own for morph in morphs for own in morph.m if own.varies]

    def _source_m(self, later: float) -> np.ndarray:
        """[sex, age], over classes that start some share of a step after the model's."""
        classes = self.model.classes
        points = classes.points_of(np.arange(len(classes.ages)) + later)
        schedules = (self.scenario.by_sex[self.scenario.sex_for(sex)] for sex in self.model.sexes)
        return np.array([own.at(points.ravel()).reshape(points.shape).mean(1) for own in schedules])

    def _as_asked(self, steady: np.ndarray) -> Check:
        shape, wanted, allowed = self.shape, self.asked, EXACT
        compared = np.ones(wanted.shape[1], dtype=bool)
        fine = "The copy gives the M asked for, in every sex and age."
        if shape and shape.m_type != ss3.ONE_PARAMETER:
            wanted, compared = self._along_the_curve(shape)
            allowed = NEAR
            fine = (
                f"The copy gives the exported {shape.meaning}. Its own curve gives "
                f"{steady[0, 0, 0, 0]:.3g} at age 0 and {steady[0, 0, 0, -1]:.3g} at the oldest."
            )
            if not self.scenario.is_constant:
                fine += (
                    f" The source has {self.asked[0, 0]:.3g} and {self.asked[0, -1]:.3g}, which "
                    "--form vector would write."
                )
        gaps = np.nan_to_num(np.abs(steady / wanted[:, None, None] - 1), nan=np.inf) * compared
        if shape and shape.ages and not self.scenario.is_constant:
            # The curve may have the right shape and still lie too high, by its reference age.
            last = np.flatnonzero(compared)[-1:]
            levels = np.abs(steady[..., last] / self.asked[:, None, None, last] - 1)
            gaps[..., last] = np.fmax(gaps[..., last], levels)
        worst = np.unravel_index(gaps.argmax(), gaps.shape)
        fault = (
            f"The model will use {steady[worst]:.3g} for M{of_sex(self.model.sexes[worst[0]])} at "
            f"age {worst[-1]}, where {self.asked[worst[0], worst[-1]]:.3g} was asked for: "
            f"natM_type {self.control.m_type} gives M another shape or level than the source's."
        )
        fault += " Those fish settle later than the first." * bool(worst[2])
        remedy = "Give --form vector." if shape else _COMPARE
        return verdict("model M", fault if gaps[worst] > allowed else None, fine, remedy)

    def _along_the_curve(self, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
        """What the model's own curve should give, and the ages at which that is known."""
        classes, count = self.model.classes, len(self.model.classes.ages)
        if self.scenario.is_constant:
            # One M says nothing of shape, and a Lorenzen type takes its level by definition.
            return self.asked, (np.arange(count) == count - 1) & (shape.ages is None)
        rows = m_by_class(next(iter(self.scenario.by_sex.values())), classes)
        settled = classes.ages - classes.ages[0] >= self.model.settles_at
        compared = ~rows["flag"].str.contains(BEYOND).to_numpy() & settled
        if shape.ages is None:
            return self.asked, compared
        # The model's Lorenzen M at an age is a mean over one step from mid-season.
        later = classes.step / 2
        reference = classes.points_of(np.arange(shape.ages[0], shape.ages[1] + 1) + later).ravel()
        scales = [
            level.prior.median
            / self.scenario.by_sex[self.scenario.sex_for(sex)].at(reference).mean()
            for sex, level in zip(self.model.sexes, self.levels, strict=True)
        ]
        return self._source_m(later) * np.array(scales)[:, None], compared

    def _in_time(self, steady: np.ndarray) -> Check:
        lines = listing([str(own.line + 1) for own in self._varying])
        where = f"line {lines} of the copy"
        try:
            ratios = model_m(self.control) / steady[..., None, :]
            own_values = any(has_own_values(self.control, own) for own in self._varying)
        except NotUnderstood as part:
            unknown = f"natmort cannot work out {part}, so it does not know M in every year."
            remedy = f"Set the last seven numbers of {where} to 0, and remove its short lines."
            return Check("M in time", False, unknown, f"{remedy} Or: {_COMPARE}")
        assert self.control.dimensions is not None
        years = np.array(self.control.dimensions.years)
        moved = (np.abs(ratios - 1) > EXACT).any(axis=(0, 1, 2, 4))
        worst = np.unravel_index(np.abs(ratios - 1).argmax(), ratios.shape)
        base = steady[(*worst[:3], worst[4])]
        said = f"M varies in time by {where}, and starts at the exported M in every year."
        if moved.any():
            said = (
                f"In {runs(years[moved])}, {where} moves M from the exported value: at age "
                f"{worst[4]}, from {base:.3g} to {base * ratios[worst]:.3g} in {years[worst[3]]}."
            )
        fault = ""
        if own_values:
            fault = f"{said} Those years have an M of their own, which the export does not touch."
        elif ratios.min() <= 0:
            fault = f"{said} M is then not above zero."
        remedy = (
            f"On {where}, set Block to 0 and remove its short parameter lines. Or make it follow "
            "the exported M: give a block a Block_Fxn of 0, or a trend a Block of -1, with offsets "
            "in its short lines."
        )
        return verdict("M in time", fault, said, remedy)

    def _of_adults(self, ages: tuple[int, int], meaning: str, m: np.ndarray) -> Check:
        """A prior for adults, on a parameter that may be the M of young fish."""
        growth = growth_of(self.control, self.control.biology.morphs[0])
        mature = maturity_of(self.control).at(growth.lengths(0.5))
        first = int(np.argmax(mature >= min(0.5, mature.max())))
        adult_m, step = float(m[first:].mean()), self.model.classes.step
        fault = (
            f"This is a prior for adults, and the model puts it on {meaning}, where fish are "
            f"immature. Adults, from age {first}, then have an M of {adult_m:.3g}."
        )
        remedy = (
            "Run 'natmort prior' again with --assessment and --shape length-inverse --scale-ages "
            f"{first * step:g}-{(len(m) - 1) * step:g}, and export that."
        )
        young = mature[ages[0] : ages[1] + 1].mean() < 0.5 * mature.max()
        return verdict("adult prior", fault if young else None, "The prior is on adults.", remedy)


def check_starter(control: Path) -> Iterator[Check]:
    if starter := starter_of(control):
        yield verdict(
            "starter",
            "starter.ss takes the starting values from ss3.par, so the model ignores the exported "
            "parameters, or stops if their number has changed." * starter.reads_par,
            "starter.ss takes the starting values from the control file.",
            "In starter.ss, set init_values_src, the number after the two file names, to 0.",
        )


def check_version(model: Model, m_type: int) -> Iterator[Check]:
    """natmort follows 3.30.24. The next release changed how M follows length."""
    if m_type == ss3.LORENZEN_RANGE:
        change = "natM_type 6 gives an M that is wrong, or not a number"
    elif m_type in BY_LENGTH and model.classes.step < 1:
        change = f"natM_type {m_type} gives young fish another M where the years are quarters"
    else:
        return
    top = "".join(model.control.file.lines[:20]) if model.control else ""
    version = re.search(r"#V3\.30\.(\d+)", top)
    said = f"In Stock Synthesis 3.30.25, {change}."
    fine = f"{said} Run this export in 3.30.24 or earlier, or check M in its Report.sso."
    at_risk = version and int(version[1]) >= 25
    remedy = "Give --form vector, or run the model in 3.30.24."
    yield verdict("version", said if at_risk else None, fine, remedy)


def check_step(model: Model) -> Iterator[Check]:
    """The model applies M per year over its own seasons, whatever its years are meant to be."""
    if model.dimensions and abs(model.dimensions.step - model.classes.step) > 1e-3:
        months, asked = model.dimensions.months, 12 * model.classes.step
        yield Check(
            "time step",
            False,
            f"The model's year has {months:g} months in {model.dimensions.name}, and M was written "
            f"for one of {asked:g}. The model will apply each M for {months:g} months.",
            f"Give --model-year-months {months:g}. Or, if its years do stand for {asked:g} months, "
            "make its months per season add up to that.",
        )


def check_predators(model: Model) -> Iterator[Check]:
    if model.dimensions and (names := model.dimensions.predators):
        yield Check(
            "predators",
            False,
            f"The model adds the M2 of its predator fleets ({listing(names)}) to the exported "
            "M. An M from tags or life history already includes predation, so the sum is too high.",
            "Remove those fleets, or export a table of age and m with their M2 subtracted.",
        )
    elif model.dimensions and model.dimensions.fleets is None:
        fault = f"natmort cannot read the fleets of {model.dimensions.name}, which may add to M."
        yield Check("predators", False, fault, _COMPARE)
