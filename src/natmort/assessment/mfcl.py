"""M for MULTIFAN-CL, whose rates are per model step although its .ini files say per year.

With age flag 109 at 0, log M is the log of the scalar plus row 2 of age_pars less that row's
mean, so the scalar is the geometric mean. With 1, 2 or 3 the model reads row 5 in their place.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from natmort.assessment.age_classes import age_classes, m_by_class, months_asked, step_name
from natmort.assessment.handover import Handover, cautions
from natmort.assessment.mfcl_row_5 import SET_FLAG, check_copy, lorenzen_pair, row_5_for
from natmort.assessment.settings import ExportSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH
from natmort.data.formats.mfcl_files import ModelFolder
from natmort.data.formats.mfcl_parameters import LORENZEN, Parameters
from natmort.data.formats.model_file import ModelFile, comment, written
from natmort.errors import InputError
from natmort.inference.result import CHOSEN, GIVEN, Assumption, Check
from natmort.inference.verdicts import verdict
from natmort.inputs.mortality import Scenario

QUARTERLY = 3.0


@dataclass(frozen=True)
class _Model:
    ini: Parameters | None = None
    # Years between its age classes, and the file that says so.
    step: tuple[float, str] | None = None
    last_par: Path | None = None


def _read_model(settings: ExportSettings) -> _Model:
    """The flags are those of the run script beside the file, or else of the last run."""
    if settings.into is None:
        return _Model()
    file = ModelFile.read(settings.into)
    if Parameters(file).is_par:
        raise InputError(f"--into: {file.name} is a .par file; give the model's .ini file")
    folder = ModelFolder.around(Path(settings.into))
    return _Model(Parameters(file, folder.flags), folder.step(), folder.par)


def export_mfcl(settings: ExportSettings, scenario: Scenario, _: GrowthCurve | None) -> Handover:
    if settings.form == "prior":
        raise InputError("--form prior: a MULTIFAN-CL .ini file has no prior line; give vector")
    if settings.data is not None:
        raise InputError("--data is for Stock Synthesis; drop it, or give --to ss3")
    model, asked = _read_model(settings), months_asked(settings)
    ini, months = model.ini, asked or (12 * model.step[0] if model.step else QUARTERLY)
    count, name = (ini.n_ages, ini.file.name) if ini else (None, "")
    classes = age_classes(settings, scenario, months, count, name)
    rows = m_by_class(scenario.by_sex[scenario.sex_for(BOTH)], classes)

    log_m = np.log(rows["estimate"].to_numpy() * classes.step)
    scalar, deviations = math.exp(log_m.mean()), np.round(log_m - log_m.mean(), 9)
    per, warnings = f"per {classes.step_name}", cautions(scenario, rows)
    lines = [
        comment(f"Median M from {scenario.label}, for age flag 109 = 0"),
        *map(comment, warnings),
        comment(f"natural mortality: geometric mean {per} ({scalar / classes.step:.6g} per year)"),
        written([scalar]),
        comment(f"age_pars row 2: log deviation from it in age classes 1-{len(rows)}"),
        written(deviations),
    ]
    finding = (
        f"Fixed M for MULTIFAN-CL in {len(rows)} age classes: a geometric mean of {scalar:.4g} "
        f"{per}, or {scalar / classes.step:.4g} per year. The table of estimates is per year."
    )
    form = settings.form or ("lorenzen" if scenario.is_length_inverse and not ini else "vector")
    source = GIVEN if asked else f"from {model.step[1]}" if model.step else CHOSEN
    handover = Handover(
        rows,
        lines,
        finding,
        classes,
        notes=("These are starting values: M stays fixed only if the model does not estimate it.",),
        checks=(_check_step(asked, model),),
        settings={"form": form},
        assumptions=(Assumption("time step", classes.step_name, source),),
    )
    row_5, reads = None, LORENZEN
    if form == "lorenzen":
        row_5 = lorenzen_pair(ini, log_m, scenario)
    elif ini:
        row_5, reads = row_5_for(ini, log_m), ini.m_form()
    if row_5 is not None:
        lines += [comment(f"age_pars row 5: the same M {per}, for age flag 109 = {reads}")]
        lines += [written(row_5)]
    if ini is None:
        notes = ["No model was given: give --into or --ages for your own age classes."]
        notes = notes * (settings.ages is None)
        if row_5 is None:
            notes.append(f"If the model reads M from row 5 of age_pars, {SET_FLAG.format(0)}.")
        return replace(handover, notes=(*handover.notes, *notes))

    changes = {ini.scalar_line: [ini.file.with_first_number(ini.scalar_line, written([scalar]))]}
    place = ini.heading("natural mortality")
    heading = ini.file.lines[place].rstrip("\r\n").partition(" # CAUTION")[0]
    # On the heading, since R readers of this file take the next line whole as numbers.
    changes[place] = [f"{heading} {comment('; '.join(warnings))}" if warnings else heading]
    changes |= _replacing(ini, 2, deviations) | ({} if row_5 is None else _replacing(ini, 5, row_5))
    return _into(handover, model, ini, ini.file.edited(changes), paired=form == "lorenzen")


def _into(handover: Handover, model: _Model, ini: Parameters, text: str, paired: bool) -> Handover:
    classes, asked = handover.classes, handover.rows["estimate"].to_numpy()
    copy = replace(ini, file=ModelFile.of(ini.file.name, text))
    check, m = check_copy(copy, ini.m_form(), asked * classes.step, paired)
    lines, notes, used, growth = handover.lines, handover.notes, None, None
    if not check.passed:
        lines = [*lines, comment(f"CAUTION {check.message} {check.remedy}")]
    if m is not None:
        used = handover.rows[["model_age"]].assign(asked=asked, used=m / classes.step)
    if model.last_par:
        notes += (f"Run the model from its .ini file: {model.last_par.name} keeps the old M.",)
    if classes.ages[0] == classes.step:
        with suppress(InputError):
            growth = ini.growth(classes.step)
    about: dict[str, Any] = {"lines": lines, "notes": notes, "used": used, "growth": growth}
    return replace(handover, copy=(ini.file.name, text), checks=(check, *handover.checks), **about)


def _replacing(ini: Parameters, row: int, values: np.ndarray) -> dict[int, list[str]]:
    if np.array_equal(ini.row(row), values):
        return {}
    first, *rest = ini.age_pars[row - 1]
    return {first: [written(values)]} | {line: [] for line in rest}


def _check_step(asked: float | None, model: _Model) -> Check:
    if model.step is None:
        fault = "Nothing gives the model's time step, so M was written per quarter."
        remedy = "Give --model-year-months 3 for a quarterly model, or 12 for an annual one."
        return verdict("time step", None if asked else fault, "The time step was given.", remedy)
    step, file = model.step
    said = f"The model's time step is a {step_name(step)}, by {file}."
    differs = asked is not None and abs(asked - 12 * step) > 0.01
    fault = f"{said} M was written for another." * differs
    return verdict("time step", fault, said, f"Give --model-year-months {12 * step:g}.")
