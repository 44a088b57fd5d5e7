"""What `export` says: its answer, its assumptions and its methods."""

from collections.abc import Sequence

import numpy as np

from natmort.assessment.age_classes import beyond_the_data, runs
from natmort.assessment.export_rules import Export
from natmort.assessment.handover import Handover
from natmort.assessment.settings import ExportSettings
from natmort.assessment.sizes import SizeToAge
from natmort.biology.sexes import BOTH
from natmort.data.formats.model_contents import PROGRAM_NAMES
from natmort.inference.result import CHOSEN, GIVEN, Assumption, Check
from natmort.inference.rules import listing
from natmort.inputs.curves import curve_in_words
from natmort.inputs.mortality import Scenario

MODELS = PROGRAM_NAMES | {"sam": "SAM", "table": "the assessment"}
_FORMS = {
    "vector": "fixed M at each age",
    "prior": "a parameter with a lognormal prior",
    "lorenzen": "the model's Lorenzen curve",
    "own": "the nearest curve of the model's own form",
}


def findings(
    settings: ExportSettings, scenario: Scenario, handover: Handover, checks: Sequence[Check]
) -> tuple[str, ...]:
    said, source = [handover.finding], scenario.source
    if failed := [check.name for check in source.origin.checks]:
        said.append(
            f"{source.name} failed checks ({listing(failed)}): read them before using this M."
        )
    if own := [check.name for check in checks if not check.passed]:
        said.append(
            f"The model may not use the M that you want: see the failed checks ({listing(own)})."
        )
    said += _beyond(scenario, handover) if "model_age" in handover.rows else []
    if handover.copy and settings.out:
        said.append(
            f"The changed copy is {settings.out / handover.copy[0]}; the original is untouched."
        )
    elif handover.copy:
        said.append(f"The new {handover.copy[0]} is saved only with the result: give --out DIR.")
    return tuple(said)


def _beyond(scenario: Scenario, handover: Handover) -> list[str]:
    schedule, classes = next(iter(scenario.by_sex.values())), handover.classes
    if (covered := schedule.covered) is None or "age" not in handover.rows:
        if lengths := scenario.source.covered.get("length"):
            return [
                f"The data cover fish of {lengths[0]:.3g} to {lengths[1]:.3g} cm. Which ages lie "
                "beyond them is unknown without a growth curve that has a T0, and the time step."
            ]
        return ["This is a prior for adults; young fish die faster."] if scenario.adult else []
    span = f"from age {max(covered[0], 0):.3g}"
    span += f" to {covered[1]:.3g} years" if np.isfinite(covered[1]) else " years on"
    evidence = "the prior's ages" if scenario.adult else "the data"
    outside = classes.numbers[beyond_the_data(schedule, classes)]
    if not len(outside):
        return [f"No age class lies beyond {evidence}, which run {span}."]
    which = f"classes {runs(outside)} lie" if len(outside) > 1 else f"class {outside[0]} lies"
    return [
        f"Age {which} beyond {evidence}, which run {span}. M there is extrapolated, not estimated."
    ]


def assumptions(export: Export, growth: SizeToAge) -> tuple[Assumption, ...]:
    settings, handover = export.settings, export.handover
    made = [
        Assumption("M", export.scenario.label, GIVEN),
        Assumption("written as", _FORMS[handover.form], GIVEN if settings.form else CHOSEN),
        *handover.assumptions,
        *growth.assumptions(),
    ]
    if export.doubts_smallest:
        value = "carried down as 1/length" if _is_carried(export) else "M as fitted"
        made.append(Assumption("smallest fish", value, GIVEN if settings.smallest_fish else CHOSEN))
    return tuple(made)


def notes(scenario: Scenario, handover: Handover, growth: SizeToAge) -> tuple[str, ...]:
    origin, sexes = scenario.source.origin, list(scenario.by_sex)
    said = [*origin.notes, *(growth.used.origin.notes if growth.used else ())]
    if len(sexes) == 1 and sexes != [BOTH]:
        said.append(f"M of {sexes[0]}s is used for every fish.")
    elif len(sexes) > 1 and "sex" not in handover.rows:
        said.append("The model has one sex, so M is that of both together; --where sex= picks one.")
    said += handover.notes
    if origin.methods and not scenario.adult:
        said.append("If the assessment fits these same tags, this M counts their evidence twice.")
    return tuple(said)


def methods(export: Export, growth: SizeToAge) -> str:
    model, form = MODELS[str(export.settings.to)], export.handover.form
    parts = [export.scenario.source.origin.methods, f"M entered {model} as {_FORMS[form]}."]
    if form == "own":
        parts.append("It was fitted with each age class weighted by the precision of its M.")
    if growth.used:
        curve = curve_in_words(growth.used.curve.text)
        error = ", whose error is in the intervals" if growth.moved else ""
        parts.append(f"Lengths were turned into ages by the growth curve {curve}{error}.")
    if _is_carried(export):
        parts.append("The smallest fish took the M of the nearest trusted size, as 1/length.")
    return " ".join(parts).strip()


def _is_carried(export: Export) -> bool:
    return export.doubts_smallest and export.settings.smallest_fish == "length-inverse"
