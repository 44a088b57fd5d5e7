"""`export`: one M from a result, at an assessment model's ages and in its units."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from natmort.assessment.age_classes import BEYOND, check_first_age, runs
from natmort.assessment.handover import Handover
from natmort.assessment.mfcl import export_mfcl
from natmort.assessment.settings import ExportSettings
from natmort.assessment.sizes import SizeToAge, check_smallest, smallest_fish
from natmort.assessment.ss3 import export_ss3
from natmort.biology.sexes import BOTH
from natmort.data.formats.model_contents import PROGRAM_NAMES
from natmort.data.formats.model_file import comment
from natmort.errors import InputError
from natmort.inference.ledger import use
from natmort.inference.result import (
    CHOSEN,
    GIVEN,
    Assumption,
    Check,
    Result,
    Table,
    add_flag,
    estimates_table,
)
from natmort.inference.rules import listing
from natmort.inputs.assessment import Assessment
from natmort.inputs.curves import curve_in_words
from natmort.inputs.growth import Growth
from natmort.inputs.life_history import assessment_of
from natmort.inputs.mortality import Mortality, Scenario
from natmort.inputs.mortality_sources import check_where, only_scenario, read_mortality
from natmort.inputs.schedules import CarriedDown
from natmort.settings import split_pairs

SHOWN_ROWS = 14
_FORMS = {
    "vector": "fixed M at each age",
    "prior": "a parameter with a lognormal prior",
    "lorenzen": "the model's Lorenzen curve",
}


def export_m(given: ExportSettings) -> Result:
    assessment = assessment_of(given)
    settings, program = _with_model(given, assessment)
    _protect_original(settings)
    source = read_mortality(settings.result, "RESULT", settings.reading())
    where = split_pairs(settings.where)
    check_where([source], where)
    growth = SizeToAge(settings, source, assessment)
    fitted, carried = (
        only_scenario(replace(source, carried_down=carry).scenarios(where, growth))
        for carry in (False, True)
    )
    scenario = carried if settings.smallest_fish == "length-inverse" else fitted
    if growth.used:
        # Doubts about the curve are doubts about M at age.
        origin = replace(source.origin, checks=(*source.origin.checks, *growth.used.origin.checks))
        scenario = replace(scenario, source=replace(source, origin=origin))
    writer = export_ss3 if program == "ss3" else export_mfcl
    handover = writer(settings, scenario, growth.behind_the_ages())

    estimates = estimates_table(handover.rows.assign(quantity="M"))
    if not source.origin.converged:
        add_flag(estimates, estimates.index, "the source did not converge")
    tables = _tables(handover, assessment)
    checks = [*handover.checks, *growth.checks(scenario, handover)]
    if "model_age" in estimates and not scenario.is_constant:
        checks += check_first_age(settings)
    if "model_age" in estimates and (both := smallest_fish(fitted, carried, handover)) is not None:
        title = "M per year of the smallest fish, for each --smallest-fish"
        tables["smallest-fish"] = Table(title, both, shown=True)
        checks.append(check_smallest(both, settings.smallest_fish))
    fragment = f"m-for-{program}.txt"
    failed = ", ".join(check.name for check in checks if not check.passed)
    lines = [
        *handover.lines,
        *[comment(f"CAUTION this export failed checks: {failed}")] * bool(failed),
    ]
    files = {fragment: "\n".join(lines) + "\n"} | dict(filter(None, [handover.copy]))
    notes = [
        *source.origin.notes,
        *(growth.used.origin.notes if growth.used else ()),
        *_sex_notes(scenario, handover),
        *handover.notes,
    ]
    if source.origin.methods and not scenario.adult:
        notes.append("If the assessment fits these same tags, this M counts their evidence twice.")
    form, model = handover.settings["form"], PROGRAM_NAMES[program]
    return Result(
        command="export",
        estimates=estimates,
        checks=tuple(checks),
        converged=source.origin.converged,
        findings=(
            handover.finding,
            *_doubts(source, checks),
            *_beyond(scenario, handover),
            *_saving(settings, handover),
        ),
        assumptions=(
            Assumption("M", scenario.label, GIVEN),
            Assumption("written as", _FORMS[form], GIVEN if settings.form else CHOSEN),
            *handover.assumptions,
            *growth.assumptions(),
            *_smallest_assumption(settings, tables),
        ),
        notes=tuple(notes),
        methods=_methods(f"M entered {model} as {_FORMS[form]}.", scenario, growth.used),
        references=source.origin.references,
        tables=tables,
        files=files,
        details={
            "print": [fragment],
            "shown_rows": list(estimates.index[:SHOWN_ROWS]),
            "model": model,
        },
        settings=handover.settings | {"to": program},
    )


def _with_model(
    settings: ExportSettings, assessment: Assessment | None
) -> tuple[ExportSettings, str]:
    """The program and the file to change are the assessment's, unless options name others."""
    model = assessment.contents if assessment else None
    program = settings.to or (model.program if model else None)
    if program is None:
        raise InputError("--to is required: give ss3 or mfcl, or give --assessment")
    if model and model.program == program and settings.into is None:
        if model.input_file is None:
            raise InputError("--assessment: it has no .ini file to change; give --into FILE")
        use("assessment")
        settings = settings.changed(into=model.input_file)
    return settings.changed(to=program), program


def _tables(handover: Handover, assessment: Assessment | None) -> dict[str, Table]:
    tables, classes = {}, handover.classes
    if (used := handover.used) is not None:
        title = "M per year that the model will use, and the share that it kills in a year"
        frame = used.assign(share_dying=-np.expm1(-used["used"]))
        tables["model-m"] = Table(title, frame, bulky=len(frame) > 1000)
    if assessment and assessment.has("m") and assessment.contents.step == classes.step:
        present = assessment.m_table()
        number = np.floor(present["age"] / classes.step + 1e-6).astype(int)
        title = f"The present M per year, from {assessment.source('m')}"
        tables["assessment_m"] = Table(title, present.assign(model_age=number))
    return tables


def _smallest_assumption(settings: ExportSettings, tables: dict[str, Table]) -> list[Assumption]:
    choice = settings.smallest_fish
    value = "carried down as 1/length" if choice == "length-inverse" else "M as fitted"
    made = Assumption("smallest fish", value, GIVEN if choice else CHOSEN)
    return [made] if "smallest-fish" in tables else []


def _protect_original(settings: ExportSettings) -> None:
    """A folder that natmort wrote before could otherwise have its copy replaced by the next."""
    if settings.into is None:
        return
    if not isinstance(settings.into, str | Path):
        raise InputError("--into: give the path of a control or .ini file")
    if settings.out and settings.out.resolve() == Path(settings.into).resolve().parent:
        raise InputError(
            f"--out is the folder of {Path(settings.into).name}, and the copy keeps that name; "
            "give another folder, so that the original is not touched"
        )


def _doubts(source: Mortality, checks: list[Check]) -> list[str]:
    failed = [check.name for check in source.origin.checks]
    warning = f"{source.name} failed checks ({listing(failed)}): read them before using this M."
    own = [check.name for check in checks if not check.passed]
    mend = f"The model may not use the M that you want: see the failed checks ({listing(own)})."
    return [warning] * bool(failed) + [mend] * bool(own)


def _beyond(scenario: Scenario, handover: Handover) -> list[str]:
    rows = handover.rows
    covered = next(iter(scenario.by_sex.values())).covered
    if "model_age" not in rows:
        return []
    if covered is None or "age" not in rows:
        if lengths := scenario.source.covered.get("length"):
            return [
                f"The data cover fish of {lengths[0]:.3g} to {lengths[1]:.3g} cm. Which ages lie "
                "beyond them is unknown without a growth curve that has a T0, and the time step."
            ]
        return ["This is a prior for adults; young fish die faster."] if scenario.adult else []
    span = f"from age {max(covered[0], 0):.3g}"
    span += f" to {covered[1]:.3g} years" if np.isfinite(covered[1]) else " years on"
    evidence = "the prior's ages" if scenario.adult else "the data"
    outside = np.unique(rows["model_age"][rows["flag"].str.contains(BEYOND)])
    if not len(outside):
        return [f"No age class lies beyond {evidence}, which run {span}."]
    return [
        f"Age class{'es' * (len(outside) > 1)} {runs(outside)} lie{'s' * (len(outside) == 1)} "
        f"beyond {evidence}, which run {span}. M there is extrapolated, not estimated."
    ]


def _saving(settings: ExportSettings, handover: Handover) -> list[str]:
    if handover.copy is None:
        return []
    name = handover.copy[0]
    if settings.out is None:
        return [f"The changed copy of {name} is written only with the result: give --out DIR."]
    return [f"The changed copy is {settings.out / name}; the original is untouched."]


def _sex_notes(scenario: Scenario, handover: Handover) -> list[str]:
    sexes = list(scenario.by_sex)
    if len(sexes) == 1 and sexes != [BOTH]:
        return [f"M of {sexes[0]}s is used for every fish."]
    if len(sexes) > 1 and "sex" not in handover.rows:
        return ["The model has one sex, so M is that of both together; --where sex= picks one."]
    return []


def _methods(written: str, scenario: Scenario, growth: Growth | None) -> str:
    parts = [scenario.source.origin.methods, written]
    if growth:
        curve = curve_in_words(growth.curve.text)
        parts.append(f"Lengths were turned into ages by the growth curve {curve}.")
    if any(isinstance(own, CarriedDown) for own in scenario.by_sex.values()):
        parts.append("The smallest fish took the M of the nearest trusted size, as 1/length.")
    return " ".join(parts).strip()
