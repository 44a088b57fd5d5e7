"""M for MULTIFAN-CL, whose rates are per model step although its .ini files say per year.

With age flag 109 at 0, log M is the log of the scalar plus row 2 of age_pars less that row's
mean, so the scalar is the geometric mean. With 1, 2 or 3 the model reads row 5 in their place.
Both are written, so that the model takes the new M even if its flag is not the one found.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from natmort.assessment.age_classes import age_classes, m_by_class, months_asked, wanted_in
from natmort.assessment.handover import Handover, ModelStep, cautions
from natmort.assessment.mfcl_row_5 import RULES, SET_FLAG, IniCopy, row_5_for
from natmort.assessment.settings import ExportSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH
from natmort.data.formats.mfcl_files import ModelFolder
from natmort.data.formats.mfcl_parameters import LORENZEN, M_FORM, SPLINE, Parameters
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import ModelFile, comment, written
from natmort.errors import InputError
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.inference.rules import judge
from natmort.inputs.mortality import Scenario

QUARTERLY = 3.0
_CURVES = {SPLINE: "spline", LORENZEN: "Lorenzen curve"}


@dataclass(frozen=True)
class _Model:
    ini: Parameters | None
    step: ModelStep
    # Years in a fishing period.
    period: float | None = None
    last_par: Path | None = None


def _read_model(settings: ExportSettings) -> _Model:
    if settings.into is None:
        return _Model(None, ModelStep(None))
    file = ModelFile.read(settings.into)
    if Parameters(file).is_par:
        raise InputError(f"--into: {file.name} is a .par file; give the model's .ini file")
    folder = ModelFolder.around(Path(settings.into))
    ini = Parameters(file, folder.flags)
    ini.refuse_if_cut()
    if (step := folder.step()) is None:
        return _Model(ini, ModelStep(None), last_par=folder.par)
    return _Model(ini, ModelStep(12 * step[0], step[1]), folder.period(step[0]), folder.par)


def export_mfcl(settings: ExportSettings, scenario: Scenario, _: GrowthCurve | None) -> Handover:
    if settings.form == "prior":
        raise InputError("--form prior: a MULTIFAN-CL .ini file has no prior line; give vector")
    if settings.data is not None:
        raise InputError("--data is for Stock Synthesis; drop it, or give --to ss3")
    model, asked = _read_model(settings), months_asked(settings)
    ini, step, months = model.ini, model.step, asked or model.step.months or QUARTERLY
    if not (asked or step.months):
        step = replace(step, doubt="Nothing gives the model's time step, so M is per quarter.")
    count, name = (ini.n_ages, ini.file.name) if ini else (None, "")
    classes = age_classes(settings, scenario, months, count, name, model.period)
    rows = m_by_class(scenario.by_sex[scenario.sex_for(BOTH)], classes)

    log_m = np.log(rows["estimate"].to_numpy() * classes.step)
    scalar, deviations = math.exp(log_m.mean()), np.round(log_m - log_m.mean(), 9)
    per = f"per {classes.step_name}"
    lines = [
        comment(f"Median M from {scenario.label}, for age flag 109 = 0"),
        *map(comment, cautions(scenario, rows)),
        comment(f"natural mortality: geometric mean {per} ({scalar / classes.step:.6g} per year)"),
        written([scalar]),
        comment(f"age_pars row 2: log deviation from it in age classes 1-{len(rows)}"),
        written(deviations),
    ]
    finding = (
        f"Fixed M for MULTIFAN-CL in {len(rows)} age classes: a geometric mean of {scalar:.4g} "
        f"{per}, or {scalar / classes.step:.4g} per year. The table of estimates is per year."
    )
    source = GIVEN if asked else f"from {step.file}" if step.months else CHOSEN
    handover = Handover(
        rows,
        lines,
        finding,
        classes,
        notes=("These are starting values: M stays fixed only if the model does not estimate it.",),
        assumptions=(Assumption("time step", classes.step_name, source),),
        step=step,
    )
    if ini is None:
        return _without_a_model(handover, settings, scenario, log_m[-1])
    changes = {ini.scalar_line: [ini.file.with_first_number(ini.scalar_line, written([scalar]))]}
    return _into(handover, settings, scenario, model, changes | _replacing(ini, 2, deviations))


def _without_a_model(
    handover: Handover, settings: ExportSettings, scenario: Scenario, last_log_m: float
) -> Handover:
    notes = handover.notes
    if settings.ages is None:
        notes += ("No model was given: give --into or --ages for your own age classes.",)
    if settings.form == "vector" or not (settings.form or scenario.is_length_inverse):
        advice = "If the model reads M from row 5 of age_pars, give --into FILE.ini to write that."
        return replace(handover, notes=(*notes, advice))
    if not scenario.is_length_inverse:
        raise InputError(
            f"--form {settings.form} needs the model's lengths, unless M is from 'natmort prior "
            "--shape length-inverse'; give --into FILE.ini"
        )
    pair = np.pad([last_log_m, -1.0], (0, max(len(handover.rows) - 2, 0)))
    return replace(_with_row_5(handover, pair, LORENZEN), notes=notes, form="lorenzen")


def _with_row_5(handover: Handover, row: np.ndarray, reads: int) -> Handover:
    about = f"age_pars row 5: M per {handover.classes.step_name}, for age flag 109 = {reads}"
    return replace(handover, lines=[*handover.lines, comment(about), written(row)])


def _into(
    handover: Handover,
    settings: ExportSettings,
    scenario: Scenario,
    model: _Model,
    changes: dict[int, list[str]],
) -> Handover:
    ini, classes, paired = model.ini, handover.classes, settings.form == "lorenzen"
    assert ini is not None
    wanted = wanted_in(scenario.by_sex[scenario.sex_for(BOTH)], classes)
    reads = LORENZEN if paired else ini.m_form()
    # A flag that some file sets stays as it is.
    runs_with = reads if ini.flags.get(M_FORM) is None else ini.m_form()
    with suppress(NotUnderstood):
        if (row := row_5_for(ini, reads, wanted, classes.step)) is not None:
            changes, handover = changes | _replacing(ini, 5, row), _with_row_5(handover, row, reads)
    place, warnings = ini.heading("natural mortality"), "; ".join(cautions(scenario, handover.rows))
    heading = ini.file.lines[place].rstrip("\r\n").partition(" # CAUTION")[0]
    # On the heading, since R readers of this file take the next line whole as numbers.
    text = ini.file.edited(
        changes | {place: [f"{heading} {comment(warnings)}" if warnings else heading]}
    )
    edited = replace(ini, file=ModelFile.of(ini.file.name, text))
    copy = IniCopy(edited, runs_with, wanted, classes)
    checks = judge(copy, RULES).checks
    said = [comment(f"CAUTION {own.message} {own.remedy}") for own in checks if not own.passed]
    handover = replace(
        handover,
        copy=(ini.file.name, text),
        is_whole=ini.is_whole,
        checks=checks,
        lines=handover.lines + said,
    )

    if runs_with in _CURVES and copy.used is not None:
        finding = (
            f"The nearest {_CURVES[runs_with]} for MULTIFAN-CL, in row 5 of age_pars. "
            f"{wanted.misfit(copy.used, classes.numbers)} The table of estimates is per year."
        )
        form = "lorenzen" if paired else "own"
        handover = replace(
            handover, form=form, finding=finding if np.ptp(wanted.m) else handover.finding
        )
    elif paired:
        advice = f"To use the pair in row 5, {SET_FLAG.format(LORENZEN)}."
        handover = replace(handover, form="lorenzen", notes=(*handover.notes, advice))
    if copy.used is not None:
        limits = handover.rows[["model_age", "lower", "upper"]]
        handover = replace(handover, used=limits.assign(asked=wanted.m, used=copy.used))
    if model.last_par:
        advice = f"Run the model from its .ini file: {model.last_par.name} keeps the old M."
        handover = replace(handover, notes=(*handover.notes, advice))
    if classes.ages[0] == classes.step:
        with suppress(InputError, NotUnderstood):
            handover = replace(handover, growth=ini.growth(classes.step))
    return handover


def _replacing(ini: Parameters, row: int, values: np.ndarray) -> dict[int, list[str]]:
    if np.array_equal(ini.row(row), values):
        return {}
    first, *rest = ini.age_pars[row - 1]
    return {first: [written(values)]} | {line: [] for line in rest}
