"""M for Stock Synthesis 3.30: a vector at age, or the parameters of one of its own shapes.

Its M is per 12 of the months in its data file, even where its years, and so its ages, are quarters.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import m_by_class
from natmort.assessment.handover import Handover, cautions
from natmort.assessment.settings import ExportSettings
from natmort.assessment.ss3_copy import Copy
from natmort.assessment.ss3_level import TYPES_WITH_A_LEVEL, level_of, lorenzen_shape, models_shape
from natmort.assessment.ss3_model import (
    Model,
    changed_copy,
    of_sex,
    read_model,
    retyped,
    retyped_note,
)
from natmort.assessment.ss3_own import OWN_TYPES, as_own_curve
from natmort.assessment.ss3_prior import as_parameter
from natmort.assessment.ss3_rules import OF_THE_COPY, OF_THE_RUN, Run
from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH
from natmort.data.formats import ss3_control as files
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import ModelFile, comment, written
from natmort.data.formats.ss3_control import Control, read_control
from natmort.errors import InputError
from natmort.inference.result import CHOSEN, GIVEN, Assumption, Check
from natmort.inference.rules import judge
from natmort.inputs.mortality import Scenario


def export_ss3(settings: ExportSettings, scenario: Scenario, curve: GrowthCurve | None) -> Handover:
    """`curve` is the growth that gives the scenario its ages, if it has any."""
    model = read_model(settings, scenario, curve)
    form, shape, levels = settings.form or _default_form(scenario, model), None, []
    if form in ("vector", "own"):
        handover = _as_curve(settings, scenario, model) if form == "own" else None
        handover = handover or _as_vector(scenario, model)
    else:
        shape = lorenzen_shape(scenario, model) if form == "lorenzen" else models_shape(model)
        levels = [level_of(scenario, sex, model, shape) for sex in model.sexes]
        if form == "prior" and not all(level.prior.log_sd for level in levels):
            raise InputError(
                f"{scenario.source.name} has no uncertainty for a prior; give --form vector"
            )
        handover = replace(as_parameter(levels, model, shape), form=form)
    checks: tuple[Check, ...] = ()
    m_type, used = shape.m_type if shape else files.AT_AGE, None
    if handover.copy:
        control = read_control(ModelFile.of(*handover.copy), model.dimensions)
        copy = Copy(control, model, scenario, handover.form == "own", shape, tuple(levels))
        checks, m_type, used = judge(copy, OF_THE_COPY).checks, control.m_type, copy.table()
    of_run = judge(Run(model, settings.into and Path(settings.into), m_type), OF_THE_RUN).checks
    if m_type == files.LORENZEN_RANGE:
        handover = replace(
            handover,
            finding=f"{handover.finding} Do not run this type in Stock Synthesis 3.30.25.",
            lines=[
                comment("CAUTION natM_type 6 gives a wrong M in version 3.30.25"),
                *handover.lines,
            ],
        )
    by_age = shape is None or bool(shape.ages)
    return replace(
        handover,
        notes=(*_notes(model, by_age), *handover.notes),
        checks=(*checks, *of_run),
        settings={"data": str(model.found_data)} if model.found_data else {},
        assumptions=tuple(_assumptions(settings, model)) if by_age or model.scale != 1 else (),
        used=used if all(check.passed for check in of_run) else None,
        is_whole=model.control is None or model.control.file.ends_in_999,
        growth=model.growth,
        step=model.step,
    )


def _default_form(scenario: Scenario, model: Model) -> str:
    if scenario.is_length_inverse:
        return "lorenzen"
    limits = [own.mean_over(np.ones((1, 1))) for own in scenario.by_sex.values()]
    uncertain = all(own.is_uncertain for own in limits)
    control = model.control
    has_parameter = control.m_type in TYPES_WITH_A_LEVEL if control else not model.ages_known
    if scenario.is_constant and uncertain and has_parameter:
        return "prior"
    # No Lorenzen curve is level.
    return "vector" if scenario.is_constant and has_parameter else "own"


def _as_curve(settings: ExportSettings, scenario: Scenario, model: Model) -> Handover | None:
    """None where M at each age is the nearest that natmort can write."""
    if model.control is None or model.control.m_type not in OWN_TYPES:
        return None
    try:
        return as_own_curve(scenario, model)
    except NotUnderstood as part:
        if settings.form is None:
            return None
        raise InputError(f"--form own: natmort cannot work out {part}; give vector") from None


def _notes(model: Model, by_age: bool) -> Iterator[str]:
    if model.found_data:
        yield f"The model's ages are from {model.found_data.name}, beside the control file."
    if by_age and not model.ages_known:
        yield (
            f"No model was given, so the ages are {model.classes.step_name}s up to "
            f"{model.classes.ages[-1]:g} years. Give --data, --into or --ages for your own."
        )


def _assumptions(settings: ExportSettings, model: Model) -> Iterator[Assumption]:
    classes = model.classes
    if model.step_known:
        source = f"from {model.dimensions.name}" if model.dimensions else CHOSEN
        given = settings.model_year_months or settings.ages
        yield Assumption("time step", classes.step_name, GIVEN if given else source)
    if model.settles_at:
        start = "settlement" if classes.ages[0] < 0 else "the model's age 0"
        value = f"from {start}; fish settle at a model age of {model.settles_at:.3g} years"
        yield Assumption("the source's ages", value, CHOSEN)


def _as_vector(scenario: Scenario, model: Model) -> Handover:
    classes, control = model.classes, model.control
    unit = f"{classes.step_name}s" if model.step_known else "the model's time steps"
    ages = f"ages 0-{len(classes.ages) - 1} in {unit}"
    frames, lines = [], []
    for sex in model.sexes:
        schedule = scenario.by_sex[scenario.sex_for(sex)]
        rows = m_by_class(schedule, classes, in_years=model.step_known)
        frames.append(rows if sex == BOTH else rows.assign(sex=sex))
        about = f"median M{of_sex(sex)} {model.unit}, natural scale, at {ages}"
        remark = comment("; ".join([about, f"from {scenario.label}", *cautions(scenario, rows)]))
        lines += [f" {written(rows['estimate'] * model.scale)} {remark}"] * (
            control.patterns if control else 1
        )
    rows = pd.concat(frames, ignore_index=True)
    finding = (
        f"Fixed M for Stock Synthesis at {ages}. The values are {model.unit}, which is what "
        "its data file calls 12 months."
    )
    fragment = [f"{files.AT_AGE} #_natM_type: M at age, with no parameter lines", *lines]
    if control is None:
        return Handover(rows, fragment, finding, classes)
    changes, notes = _vector_changes(control, lines)
    return Handover(
        rows, fragment, finding, classes, copy=changed_copy(control, changes), notes=notes
    )


def _vector_changes(
    control: Control, vectors: list[str]
) -> tuple[dict[int, list[str]], tuple[str, ...]]:
    if control.m_type == files.AT_AGE:
        changes: dict[int, list[str]] = {line: [] for line in control.setup_lines}
        if len(vectors) == len(control.setup_lines):
            return {line: [new] for line, new in zip(changes, vectors, strict=True)}, ()
        return changes | {control.setup_lines[0]: vectors}, ()
    # Type 4 would move these means of each class towards those of the next.
    morphs = [] if control.m_type == files.INTERPOLATED else control.biology.morphs
    changes = retyped(control, morphs, files.AT_AGE)
    changes[control.type_line] += vectors
    return changes, (retyped_note(control, files.AT_AGE),)
