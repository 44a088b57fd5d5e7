"""From settings, inputs and records to a plan."""

from dataclasses import replace

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.data.records import TagRecords
from natmort.data.screening.growth import check_growth
from natmort.data.steps import Timing, count_steps, resolve_timing
from natmort.data.tags import require
from natmort.errors import InputError
from natmort.inputs.corrections import match_corrections
from natmort.inputs.matching import OF_RETURN, needed_columns
from natmort.inputs.reporting import reporting_for
from natmort.inputs.return_limit import check_return_limit
from natmort.tags.planning.calendar import learn_calendar, to_next_season
from natmort.tags.planning.defaults import (
    check_lengths_were_found,
    with_conventions,
    with_follow,
)
from natmort.tags.planning.fisheries import resolve_fisheries, summed_effort
from natmort.tags.planning.formulas import (
    OF_AGE,
    OF_LENGTH,
    Formulas,
    resolve_formulas,
)
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.stages import (
    NO_CLASSES,
    Stages,
)
from natmort.tags.planning.staging import with_stages
from natmort.tags.settings import ModelSettings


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
    return with_stages(plan)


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
