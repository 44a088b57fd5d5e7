"""`export`: one M from a result, at an assessment model's ages and in its units."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from natmort.assessment import export_rules, growth_rules, mfcl_row_5, ss3_rules
from natmort.assessment import export_wording as wording
from natmort.assessment.age_classes import covariance_of
from natmort.assessment.handover import Handover
from natmort.assessment.mfcl import export_mfcl
from natmort.assessment.other_models import export_sam, export_table
from natmort.assessment.settings import ExportSettings
from natmort.assessment.sizes import SizeToAge, with_growth_error
from natmort.assessment.smallest_fish import both_curves, carried_down_by_age, doubted_by_age
from natmort.assessment.ss3 import export_ss3
from natmort.data.formats.model_file import comment
from natmort.errors import InputError
from natmort.inference.result import Check, Result, Table, add_flag, estimates_table
from natmort.inference.rules import changing, judge
from natmort.inputs import assessment as assessment_input
from natmort.inputs.assessment import Assessment, read_assessment
from natmort.inputs.mortality import GrowthOf, Mortality, Scenario
from natmort.inputs.mortality_sources import check_where, only_scenario, read_mortality
from natmort.settings import split_pairs

RULEBOOKS = (
    mfcl_row_5.RULES,
    ss3_rules.OF_THE_COPY,
    ss3_rules.OF_THE_RUN,
    export_rules.RULES,
    growth_rules.RULES,
    assessment_input.RULES,
)
SHOWN_ROWS = 14
# For each --to: its writer, and the name of the file of its lines.
_WRITERS = {
    "ss3": (export_ss3, "m-for-ss3.txt"),
    "mfcl": (export_mfcl, "m-for-mfcl.txt"),
    "table": (export_table, "m-at-age.csv"),
    "sam": (export_sam, "nm.dat"),
}


def export_m(given: ExportSettings) -> Result:
    assessment = Assessment.of(given)
    settings, program = _with_model(given, assessment)
    _protect_original(settings)
    source = read_mortality(settings.result, "RESULT", settings.reading())
    check_where([source], split_pairs(settings.where))
    growth = SizeToAge(settings, source, assessment)
    carry = settings.smallest_fish == "length-inverse"
    fitted, carried = _both_choices(settings, source, growth)
    scenario = carried if carry else fitted
    moved = [_chosen(settings, source, lambda own=own: own, carry) for own in growth.moved]  # type: ignore[misc]
    scenario = with_growth_error(scenario, moved) if source.shape != "prior" else scenario
    if growth.used:
        # Doubts about the curve are doubts about M at age.
        origin = replace(source.origin, checks=(*source.origin.checks, *growth.used.origin.checks))
        scenario = replace(scenario, source=replace(source, origin=origin))
    writer, fragment = _WRITERS[program]
    handover = writer(settings, scenario, growth.behind_the_ages())

    estimates = estimates_table(handover.rows.assign(quantity="M"))
    if not source.origin.converged:
        add_flag(estimates, estimates.index, "the source did not converge")
    tables, by_age = _tables(handover, assessment), "model_age" in estimates
    smallest = both_curves(fitted, carried, handover.classes) if by_age else None
    doubts_smallest = smallest is not None or (
        by_age and not growth.used and doubted_by_age(fitted)
    )
    if doubts_smallest:
        settings.usage.use("smallest_fish")
    if smallest is not None:
        title = "M per year of the smallest fish, for each --smallest-fish"
        tables["smallest-fish"] = Table(title, smallest, shown=True)
    export = export_rules.Export(settings, scenario, handover, doubts_smallest, smallest)
    checks = (
        *handover.checks,
        *judge(export, export_rules.RULES).checks,
        *judge(_ageing(growth, scenario, handover), growth_rules.RULES).checks,
        *_of_the_inputs(settings, source, growth, assessment),
    )
    covariance = covariance_of(scenario, handover.classes, estimates) if by_age else None
    if program == "table" and covariance is not None:
        title = "Covariance of M per year, with a row and a column for each row of the table"
        tables["covariance"] = Table(title, pd.DataFrame(covariance, columns=_labels(estimates)))
    return Result(
        command="export",
        estimates=estimates,
        covariance=covariance,
        checks=checks,
        converged=source.origin.converged,
        findings=wording.findings(settings, scenario, handover, checks),
        assumptions=wording.assumptions(export, growth),
        notes=wording.notes(scenario, handover, growth),
        methods=wording.methods(export, growth),
        references=source.origin.references,
        tables=tables,
        files={fragment: _text(program, handover, checks)} | dict(filter(None, [handover.copy])),
        details={
            "print": [] if program == "table" else [fragment],
            "shown_rows": list(estimates.index[:SHOWN_ROWS]),
            "model": wording.MODELS[program],
        },
        settings=handover.settings | {"to": program, "form": settings.form or handover.form},
    )


def _with_model(
    settings: ExportSettings, assessment: Assessment | None
) -> tuple[ExportSettings, str]:
    """The program and the file to change are the assessment's, unless options name others."""
    model = assessment.contents if assessment else None
    program = settings.to or (model.program if model else None)
    if program is None:
        raise InputError("--to is required: give ss3, mfcl, sam or table, or give --assessment")
    if model and model.program == program and settings.into is None:
        if model.input_file is None:
            raise InputError("--assessment: it has no .ini file to change; give --into FILE")
        settings.usage.use("assessment")
        settings = settings.changed(into=model.input_file)
    return settings.changed(to=program), program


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


def _chosen(settings: ExportSettings, source: Mortality, growth: GrowthOf, carry: bool) -> Scenario:
    where = split_pairs(settings.where)
    scenario = only_scenario(replace(source, carried_down=carry).scenarios(where, growth))
    return carried_down_by_age(scenario, growth) if carry else scenario


def _both_choices(
    settings: ExportSettings, source: Mortality, growth: GrowthOf
) -> tuple[Scenario, Scenario]:
    """M as fitted, and with the smallest fish's carried down if some growth curve allows it."""
    fitted = _chosen(settings, source, growth, carry=False)
    try:
        return fitted, _chosen(settings, source, growth, carry=True)
    except InputError as error:
        if settings.smallest_fish == "length-inverse":
            raise InputError(f"--smallest-fish length-inverse: {error}") from None
        return fitted, fitted


def _ageing(growth: SizeToAge, scenario: Scenario, handover: Handover) -> growth_rules.Ageing:
    """M by size belongs to the model's ages only if the two agree on length at age."""
    curve, into, pairings = growth.behind_the_ages(), growth.settings.into, []
    by_size = scenario.adult or (growth.used and not growth.is_the_models)
    if curve and by_size and handover.growth and not scenario.is_constant:
        again = f"Run 'natmort prior' again with --growth {into}."
        remedy = again if scenario.adult else changing("Give {}.", growth=str(into))
        ages = handover.classes.points.mean(axis=1)
        pairings = [growth_rules.Pairing(scenario.label, curve, handover.growth, ages, remedy)]
    return growth_rules.Ageing(
        [growth.source], growth.used.curve if growth.used else None, pairings
    )


def _of_the_inputs(
    settings: ExportSettings, source: Mortality, growth: SizeToAge, assessment: Assessment | None
) -> list[Check]:
    if assessment is None and settings.into:
        # Only for its report: the export has read all else that it needs.
        with suppress(InputError):
            assessment = read_assessment(settings.into, year_months=settings.model_year_months)
    if assessment and settings.into:
        # The export's own rules speak of these.
        taken = {part: why for part, why in assessment.taken.items() if part not in ("m", "step")}
        assessment = replace(assessment, taken=taken)
    own = assessment.checks if assessment else ()
    return list(dict.fromkeys([*own, *growth.doubts, *source.origin.doubts]))


def _labels(estimates: pd.DataFrame) -> list[str]:
    sexes = estimates.get("sex", ["age"] * len(estimates))
    return [f"{sex}_{age:g}" for sex, age in zip(sexes, estimates["age"], strict=True)]


def _text(program: str, handover: Handover, checks: tuple[Check, ...]) -> str:
    lines = list(handover.lines)
    if failed := ", ".join(check.name for check in checks if not check.passed):
        warning = f"CAUTION this export failed checks: {failed}"
        if program == "sam":
            lines[0] += f"; {warning}"
        elif program != "table":
            lines.append(comment(warning))
    return "\n".join(lines) + "\n"


def _tables(handover: Handover, assessment: Assessment | None) -> dict[str, Table]:
    tables, classes = {}, handover.classes
    if (used := handover.used) is not None:
        title = "M per year that the model will use, beside that asked for and its interval"
        frame = used.assign(share_dying=-np.expm1(-used["used"])).dropna(axis="columns", how="all")
        tables["model-m"] = Table(title, frame, bulky=len(frame) > 1000)
    if handover.copy and assessment and assessment.has("m"):
        present = assessment.m_table()
        number = present.groupby(present.get("sex", [""] * len(present))).cumcount() + classes.first
        if assessment.contents.step == classes.step:
            title = f"The present M per year, from {assessment.source('m')}"
            tables["assessment_m"] = Table(title, present.assign(model_age=number))
    return tables
