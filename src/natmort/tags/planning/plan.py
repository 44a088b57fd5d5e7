"""The plan of a fit: its settings resolved against the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from natmort.biology.classes import Classes, classes_for, round_edges, weighted_quantile
from natmort.biology.growth import GrowthCurve
from natmort.data.records import TagRecords
from natmort.data.screening.growth import check_growth
from natmort.data.screening.selection import find_column
from natmort.data.steps import Timing, count_steps, last_label, resolve_timing
from natmort.data.tags import require
from natmort.errors import InputError
from natmort.inference.formula import Term, formula_text, names_in
from natmort.inference.result import Check
from natmort.inputs.corrections import match_corrections
from natmort.inputs.matching import OF_RETURN, needed_columns
from natmort.inputs.reporting import reporting_for
from natmort.inputs.return_limit import check_return_limit
from natmort.tags.planning.calendar import Calendar, learn_calendar, to_next_season
from natmort.tags.planning.defaults import (
    check_lengths_were_found,
    most_edges,
    with_conventions,
    with_follow,
)
from natmort.tags.planning.fisheries import Fisheries, resolve_fisheries, summed_effort
from natmort.tags.planning.formulas import (
    AGE_SPLINE,
    CURVES,
    OF_AGE,
    OF_LENGTH,
    OF_TIME,
    SMOOTH,
    Formulas,
    parse_terms,
    resolve_formulas,
)
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.knots import Knots, knots_for, release_classes
from natmort.tags.planning.mixing_table import BY_TABLE
from natmort.tags.planning.sexes import SEX
from natmort.tags.planning.stages import (
    CURVE_RATIO,
    NO_CLASSES,
    Stages,
    fine_ages,
    fine_bins,
    with_edges,
)
from natmort.tags.settings import ModelSettings

# A fish longer than this share of L∞ is given the age at this share.
_OLDEST_LENGTH = 0.99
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

    def as_attrition(self) -> "Plan":
        """The same classes and formulas, with fish that grow along their curves."""
        # A Brownie fit says that these have no effect, so they must have none here.
        usual = {x: ModelSettings.model_fields[x].default for x in ("substeps", "mixing_by")}
        settings = self.settings.changed(model="attrition", **usual)
        timing = replace(self.timing, substeps=settings.substeps)
        return _with_stages(replace(self, settings=settings, timing=timing))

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
            age = np.maximum(growth.age_at(np.minimum(length, _OLDEST_LENGTH * growth.linf)), 0)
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
            "growth_se female_growth male_growth": self.grows,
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


def make_plan(
    settings: ModelSettings,
    asked: Formulas,
    records: TagRecords,
    inputs: Inputs,
    also_by: tuple[str, ...] = (),
) -> Plan:
    """`also_by` keeps cohorts apart by more columns, so that fits can share their cells."""
    settings = with_conventions(settings, records)
    curve = inputs.growth.curve if inputs.growth else None
    if curve and settings.m is None:
        check_lengths_were_found(records)
    reporting, checks = reporting_for(inputs.reporting, records, inputs.groups, curve)
    losses, of_losses = inputs.losses.for_fish(records, corrected=inputs.conditions is not None)
    inputs, checks = replace(inputs, reporting=reporting, losses=losses), checks + of_losses
    formulas = resolve_formulas(settings, asked, records, inputs)
    by_length = formulas.uses(*OF_LENGTH) or not settings.has_paths or "length" in reporting.by
    by_age = formulas.uses(*OF_AGE)
    if inputs.selectivity and not (by_length or by_age):
        # Otherwise the growth curve gives its shape at the lengths or ages that are followed.
        by_length = inputs.selectivity.by == "length" or "age" not in records.releases
        by_age = not by_length
    measured = _measured(settings, records, curve, by_length=by_length, by_age=by_age)
    of_inputs = [name for name in (*reporting.by, *losses.by) if name not in OF_RETURN]
    if inputs.sexes and not settings.has_paths:
        raise InputError("the Brownie model has one growth for both sexes; use --model attrition")
    if inputs.sexes and (by_length or (by_age and "age" not in measured)):
        of_inputs += inputs.sexes.columns(records)
    columns = tuple(dict.fromkeys([*formulas.release_columns(settings), *of_inputs, *also_by]))
    records = require(
        records, [*measured, *needed_columns(columns), *filter(None, [settings.event])]
    )
    if records.returns["time"].isna().all():
        raise InputError(
            f"{records.name}: none of the selected releases has a dated return, so there is "
            "nothing to fit; widen the selection, or see 'natmort describe'"
        )
    if curve and (by_length or by_age or "length" in measured):
        between_sexes = np.ptp([own.curve.linf for own in inputs.growths.values()])
        checks += check_growth(records, curve, float(np.hypot(inputs.linf_sd, between_sexes)))
    checks += check_return_limit(records, reporting, losses, inputs.groups, curve)
    notes = [note for own in inputs.growths.values() for note in own.origin.notes]
    notes += reporting.origin.notes
    notes += [note for table in (inputs.groups, inputs.effort) if table for note in table.notes]
    notes += inputs.selectivity.origin.notes if inputs.selectivity else ()
    matched = inputs.conditions and match_corrections(
        inputs.conditions, records.releases, formulas.release_columns(settings)
    )
    if matched:
        inputs = replace(inputs, corrections=matched.values)
        notes, checks = [*notes, *matched.notes], [*checks, *matched.checks]
    settings = with_follow(settings, records)
    timing, extra_mixing = _timing(settings, records, inputs)
    calendar = learn_calendar(records, timing) if settings.learns_fishing else None
    if calendar and not (settings.last or inputs.effort):
        timing = to_next_season(timing, calendar)
    fisheries = resolve_fisheries(records, formulas, inputs.groups)
    notes += summed_effort(fisheries, inputs)
    plan = Plan(
        settings=settings,
        records=records,
        timing=timing,
        formulas=formulas,
        inputs=inputs,
        fisheries=fisheries,
        stages=Stages(*[NO_CLASSES] * 4),
        columns=columns,
        by_length=by_length,
        by_age=by_age,
        measured=measured,
        notes=(*notes, *formulas.notes),
        checks=tuple(checks),
        correction_group=matched.group if matched else None,
        extra_mixing=extra_mixing,
        calendar=calendar,
    )
    return _with_stages(plan)


def _timing(
    settings: ModelSettings, records: TagRecords, inputs: Inputs
) -> tuple[Timing, np.ndarray | int]:
    """With the shortest mixing period, and what each release adds to that."""
    assert not isinstance(settings.first_step, str)
    timing = resolve_timing(records, settings.step, settings.first_step, settings.last)
    steps = count_steps(settings.follow, timing.step, "--follow")
    by_release: np.ndarray | int = 0
    if inputs.mixing:
        by_release = inputs.mixing.steps(records, timing.step)
    elif settings.mixing != "auto":
        by_release = count_steps(settings.mixing, timing.step, "--mixing")
    mixing = int(np.min(by_release))
    if steps <= mixing:
        raise InputError(
            f"--follow {settings.follow} leaves no {timing.step} after --mixing {settings.mixing}; "
            "follow the fish for longer, or mix for less"
        )
    # The Brownie model's fish change size only between steps.
    substeps = settings.substeps if settings.has_paths else 1
    return replace(timing, substeps=substeps, steps=steps, mixing_steps=mixing), by_release - mixing


def _measured(
    settings: ModelSettings,
    records: TagRecords,
    curve: GrowthCurve | None,
    *,
    by_length: bool,
    by_age: bool,
) -> tuple[str, ...]:
    has = {name for name in ("length", "age") if name in records.releases}
    if by_length and curve is None:
        raise InputError(
            "--growth is required for rates by size: give LINF,K in cm and per year, such as "
            "80.3,0.848. For rates that do not change with size, give --m 1"
        )
    # Size classes keep releases apart even where no rate depends on size.
    sized = by_length or (not by_age and (settings.classes or curve is not None))
    wanted = {"length": by_length or (sized and "length" in has), "age": by_age}
    measured = []
    for name, other in (("length", "age"), ("age", "length")):
        if wanted[name] and name not in has and (other not in has or curve is None):
            by_growth = f"give --growth LINF,K,T0 to take it from {other}, " * (other in has)
            raise InputError(
                f"{records.name} gives no {name} at release; name its header with --column "
                f"release_{name}=HEADER, {by_growth}or fit without it, as by --m 1 --f time"
            )
        if wanted[name]:
            measured.append(name if name in has else other)
    return tuple(dict.fromkeys(measured))


def _with_stages(plan: Plan) -> Plan:
    settings, inputs, returns = plan.settings, plan.inputs, plan.records.returns
    length, age = plan.length_and_age(*plan.measures(), inputs)
    counts = plan.records.releases["count"].to_numpy()
    dated = returns[returns["time"].notna()]
    source, returned = dated["release"].to_numpy(), dated["count"].to_numpy()
    at_liberty = dated["time"].to_numpy() - plan.records.releases["time"].to_numpy()[source]
    at_liberty = np.clip(at_liberty, 0, plan.timing.steps * plan.timing.step_years)

    def bulk(at_release: np.ndarray, at_return: np.ndarray, tail: float) -> tuple[float, float]:
        low = weighted_quantile(at_release, counts, tail)
        return low, weighted_quantile(at_return, returned, 1 - tail)

    most = most_edges(plan.timing, returned.sum())
    sizes, ages, notes, covered = NO_CLASSES, NO_CLASSES, list(plan.notes), {}
    if plan.by_length or ("length" in plan.measured and not plan.by_age):
        grown = length[source]
        if inputs.growth is not None:
            grown = inputs.curve.grow(grown, at_liberty)
        edges = settings.classes or round_edges(*bulk(length, grown, 0.05), most)
        sizes, covered["length"] = (
            classes_for(edges, length, counts),
            bulk(length, grown, 0.01),
        )
        if plan.formulas.m_is_smooth and plan.by_curves:
            notes.append("Each row of M is its curve at the middle of that size class.")
        elif not settings.classes:
            notes.append(_chosen_note("Size", sizes, "--classes"))
    if plan.by_age:
        older = age[source] + at_liberty
        edges = settings.age_classes or round_edges(*bulk(age, older, 0.05), most)
        ages, covered["age"] = classes_for(edges, age, counts), bulk(age, older, 0.01)
        if not settings.age_classes:
            notes.append(_chosen_note("Age", ages, "--age-classes"))
    if plan.by_age and "age" not in plan.measured:
        long = counts[length > _OLDEST_LENGTH * inputs.curve.linf].sum()
        if long:
            notes.append(f"{long:,.0f} releases near or above L∞ were aged as at 99% of L∞.")
    bins = sizes if plan.by_length else NO_CLASSES
    if plan.by_length and settings.has_paths:
        span = max(length.min(), 1.0), max(length.max(), inputs.longest(4))
        if plan.by_curves:
            bins = fine_bins(sizes, *span, CURVE_RATIO)
            bins = with_edges(bins, _jumps_in_selectivity(inputs))
        elif plan.formulas.uses(*SMOOTH):
            bins = fine_bins(sizes, *span)
    if "length" in inputs.reporting.by and settings.has_paths:
        bins = with_edges(bins, inputs.reporting.length_edges[1:])
    oldest = age.max() + plan.timing.years_at_liberty[-1]
    age_bins = (
        fine_ages(ages, oldest)
        if plan.formulas.uses(AGE_SPLINE) or (plan.by_age and plan.by_curves)
        else ages
    )
    knots, at_release = {}, None
    if plan.by_length:
        knots["length"] = knots_for("length", length, counts, inputs.longest(1))
    if plan.by_age:
        knots["age"] = knots_for("age", age, counts, oldest)
    if plan.by_curves and plan.classed_by in knots:
        released = age if plan.classed_by == "age" else length
        at_release = release_classes(knots[plan.classed_by], released, counts, returned.sum())
    stages = Stages(sizes, ages, bins, age_bins, at_release)
    return replace(plan, stages=stages, notes=tuple(notes), covered=covered, knots=knots)


def _jumps_in_selectivity(inputs: Inputs) -> tuple[float, ...]:
    """Those of a size limit. A table's many bends need no edges of their own."""
    shape = inputs.selectivity
    return shape.breaks if shape and shape.by == "length" and len(shape.breaks) <= 8 else ()


def _chosen_note(kind: str, classes: Classes, flag: str) -> str:
    if not classes.edges:
        return f"The returns allow only one {kind.lower()} class; see {flag}."
    edges = ",".join(f"{edge:g}" for edge in classes.edges)
    return f"{kind} classes were chosen from the data: {flag} {edges}."
