"""The plan of a fit: its settings resolved against the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from natmort.biology.classes import Classes
from natmort.data.records import TagRecords
from natmort.data.screening.selection import find_column
from natmort.data.steps import Timing, last_label
from natmort.errors import InputError
from natmort.inference.formula import Term, formula_text, names_in
from natmort.inference.result import Check
from natmort.tags.planning.calendar import Calendar
from natmort.tags.planning.fisheries import Fisheries
from natmort.tags.planning.formulas import (
    CURVES,
    OF_AGE,
    OF_LENGTH,
    OF_TIME,
    Formulas,
    parse_terms,
)
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.knots import Knots
from natmort.tags.planning.mixing_table import BY_TABLE
from natmort.tags.planning.sexes import SEX
from natmort.tags.planning.stages import (
    NO_CLASSES,
    Stages,
)
from natmort.tags.settings import ModelSettings

# A fish longer than this share of L∞ is given the age at this share.
OLDEST_LENGTH = 0.99
# With fewer, neither the variances of event effects nor a jackknife can be relied on.
FEWEST_EVENTS = 10


@dataclass(frozen=True)
class Plan:
    settings: ModelSettings
    records: TagRecords
    timing: Timing
    formulas: Formulas
    inputs: Inputs
    fisheries: Fisheries
    stages: Stages
    # Release columns that keep cohorts apart.
    columns: tuple[str, ...]
    # Whether fish are followed as they grow, and as they age.
    by_length: bool
    by_age: bool
    # Which of length and age the file gives and the fit uses; the other comes by growth.
    measured: tuple[str, ...]
    notes: tuple[str, ...]
    # On how the inputs suit these fish.
    checks: tuple[Check, ...]
    # Each release's place among the corrections.
    correction_group: np.ndarray | None
    # By "length" and "age": from the smallest releases to the largest returns.
    covered: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # The steps by which each release mixes for longer than `timing` says.
    extra_mixing: np.ndarray | int = 0
    # By "length" and "age", for those that fish are followed in.
    knots: Mapping[str, Knots] = field(default_factory=dict)
    # Whether M may depart freely from its shape, to test that shape.
    freed: bool = False
    calendar: Calendar | None = None
    # Whether events have effects, where the returns decided that; and the terms that they added.
    effects: bool | None = None
    joined: tuple[Term, ...] = ()
    # Plans these fish again, as if those formulas had been typed.
    again: "Callable[[Formulas], Plan] | None" = None
    # By setting, who gave it. natmort chose the rest.
    given_by: Mapping[str, str] = field(default_factory=dict)

    @property
    def mixing_steps(self) -> np.ndarray:
        """By release."""
        steps = np.minimum(self.timing.mixing_steps + self.extra_mixing, self.timing.steps)
        return np.broadcast_to(steps, len(self.records.releases)).astype(np.int64)

    def mixing_for(self, steps: int) -> "Plan":
        return replace(self, timing=replace(self.timing, mixing_steps=steps))

    def with_term(self, term: Term) -> "Plan":
        """With one more term in F."""
        assert self.again is not None
        plan = self.again(Formulas(self.formulas.m, (*self.formulas.f, term)))
        notes = tuple(dict.fromkeys((*plan.notes, *self.formulas.notes)))
        formulas = replace(plan.formulas, notes=self.formulas.notes)
        return replace(plan, formulas=formulas, notes=notes, joined=(*self.joined, term))

    def can_name(self, column: str) -> bool:
        """Whether a formula would read this as that column, as a saved study must."""
        try:
            return parse_terms(column, "--f", self.records) == ((column,),) and bool(
                Formulas((), ((column,),)).release_columns(self.settings)
            )
        except InputError:
            return False

    @property
    def by_curves(self) -> bool:
        """Whether F follows the size of the fish closely, so that M need not stand in for it."""
        return self.formulas.uses(*CURVES) or self.inputs.selectivity is not None

    @property
    def spreads_prior(self) -> bool:
        """Whether a prior is put on the mature sizes of a curve, and not on one length or class."""
        return self.by_curves and self.formulas.m_is_smooth and self.settings.adult_length is None

    @property
    def release_classes(self) -> Classes:
        if self.stages.at_release is not None:
            return self.stages.at_release
        return self.stages.sizes if self.classed_by == "length" else self.stages.ages

    @property
    def classed_by(self) -> str:
        return "age" if self.by_age and not self.by_length else "length"

    @property
    def event_column(self) -> str:
        """The term of a formula that gives each event a rate of its own."""
        named = find_column(self.records, self.settings.event or "event")
        return "event" if named in (None, "time") else str(named)

    def measures(self) -> tuple[np.ndarray, np.ndarray]:
        """Each release's length and age as the file gives them, or else zero."""
        releases = self.records.releases
        length, age = (
            releases[name].to_numpy(float) if name in self.measured else np.zeros(len(releases))
            for name in ("length", "age")
        )
        return length, age

    def length_and_age(
        self, length: np.ndarray, age: np.ndarray, inputs: Inputs
    ) -> tuple[np.ndarray, np.ndarray]:
        """Fill in from the growth curve whichever is needed and was not measured."""
        if self.by_length and "length" not in self.measured:
            length = inputs.curve.length_at(age)
        if self.by_age and "age" not in self.measured:
            growth = inputs.curve
            age = np.maximum(growth.age_at(np.minimum(length, OLDEST_LENGTH * growth.linf)), 0)
        return length, age

    @property
    def grows(self) -> bool:
        """Whether the growth curve moves the answer."""
        return self.by_length or (self.by_age and "age" not in self.measured)

    def resolved_settings(self) -> dict[str, Any]:
        """Settings that repeat the fit, with nothing left to a default that depends on data."""
        settings, timing, growth = self.settings, self.timing, self.inputs.growth
        resolved = {name: getattr(settings, name) for name in sorted(settings.model_fields_set)} | {
            "m": formula_text(self.formulas.m),
            "f": formula_text(self.formulas.f),
            "classes": self.stages.sizes.edges,
            "age_classes": self.stages.ages.edges,
            "defaults": settings.defaults,
            "step": timing.step,
            "first_step": timing.first_step,
            "last": settings.last or last_label(timing),
        }
        if settings.mixing == BY_TABLE:
            del resolved["mixing"]
        # Each sex has its own default spread.
        growth = None if self.inputs.sexes else growth
        if growth and "linf_sd" in self.settings_used() and growth.values.take([2]).is_exact:
            resolved["linf_sd"] = growth.linf_sd
        return resolved

    @property
    def _expects_effects(self) -> bool:
        settings, events = self.settings, self.records.releases["event"].nunique()
        by_default = settings.event_effects is None and settings.likelihood == "quasi-poisson"
        return bool(by_default and events >= FEWEST_EVENTS)

    def settings_used(self) -> list[str]:
        """Of those that some fits have no use for."""
        settings, uses = self.settings, self.formulas.uses
        m, f = set(names_in(self.formulas.m)), set(names_in(self.formulas.f))
        attrition, mixing = settings.has_paths, settings.mixing == "auto"
        timed = uses(*OF_TIME, "period", "effort") or "year" in self.inputs.reporting.by
        used = {
            "classes": self.stages.sizes is not NO_CLASSES,
            "age_classes": self.by_age,
            "growth": self.grows or "length" in self.measured,
            "growth_se": self.grows,
            "female_growth male_growth": self.grows
            and self.inputs.sexes
            and (SEX in self.columns or not self.inputs.sexes.has_common),
            "sex_codes": self.grows and self.inputs.sexes and SEX in self.columns,
            "linf_sd": self.by_length and (attrition or settings.transition_sd is None),
            "transition_sd": not attrition,
            "split split_by": uses("period"),
            "share_m": m & {"size", "age"},
            "share_f": f & {"size", "age"},
            # Without smoothing, event effects are off by default.
            "smooth": uses("size", "age", "time") or self.by_curves or self._expects_effects,
            "substeps": attrition and (self.by_length or self.by_age or timed),
            "mixing_by": attrition and (mixing or self.mixing_steps.any()) and self.measured,
            "mixing_test max_mixing": mixing,
            "adult_length": self.inputs.prior and m & {*OF_LENGTH, *OF_AGE} - {"two-stage"},
            "maturity": self.inputs.prior and self.spreads_prior,
            "log_intervals": settings.intervals in ("jackknife", "hessian") or settings.preset,
            "replicates resample": settings.intervals == "bootstrap",
        }
        return [name for names, is_used in used.items() if is_used for name in names.split()]
