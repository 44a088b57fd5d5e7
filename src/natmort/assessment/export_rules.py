"""The rules of every export, whichever program it is for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import runs, step_name
from natmort.assessment.handover import Handover
from natmort.assessment.settings import ExportSettings
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed
from natmort.inputs.mortality import Scenario
from natmort.inputs.settings import age_grid

RULES = Rulebook["Export"]()


@dataclass(frozen=True)
class Export:
    settings: ExportSettings
    scenario: Scenario
    handover: Handover
    # Whether the M of the smallest fish is in doubt, and it under each choice if that is known.
    doubts_smallest: bool
    smallest: pd.DataFrame | None


@RULES.rule("time step", "nothing gives the model's time step, or the option contradicts its files")
def same_step(export: Export) -> Finding | None:
    if (step := export.handover.step) is None:
        return None
    if step.doubt:
        return caution(step.doubt, "Give --model-year-months 3 for quarters, or 12 for years.")
    if step.months is None:
        return passed("The time step was given.")
    said = f"The model's time step is a {step_name(step.months / 12)}, by {step.file}."
    if abs(step.months - 12 * export.handover.classes.step) <= 0.01:
        return passed(said)
    return caution(
        f"{said} M was written for a {export.handover.classes.step_name}.",
        changing("Give {}.", model_year_months=step.months),
    )


@RULES.rule("whole file", "the control or .ini file is cut short, and so is its copy")
def whole_file(export: Export) -> Finding | None:
    if export.handover.copy is None or export.handover.is_whole:
        return None
    ending = "999" if export.settings.to == "ss3" else "its number of mean constraints"
    return caution(
        f"{export.handover.copy[0]} is cut short, and so is its copy: it does not end in {ending}.",
        "Copy the whole file again, and export into that.",
    )


@RULES.rule("first age", "--ages does not start at the model's first age class")
def first_age(export: Export) -> Finding | None:
    """A model reads the values from its first age class on, wherever `--ages` starts."""
    settings, by_age = export.settings, "model_age" in export.handover.rows
    if (
        not (settings.ages and by_age and settings.to in ("ss3", "mfcl"))
        or export.scenario.is_constant
    ):
        return None
    ages, step = age_grid(settings.ages)
    usual = step if settings.to == "mfcl" else 0.0
    if abs(ages[0] - usual) <= 0.99 * step:
        return passed("The ages start at the model's first age class.")
    # The model's own file fixes the number of classes.
    last = usual + ages[-1] - ages[0] if export.handover.copy else ages[-1]
    return caution(
        f"The model's first age class is usually {usual:g} years old, but gets the M of age "
        f"{ages[0]:g}. Every later class is shifted too.",
        changing(
            "Unless the model's ages are shifted alike, give {}.",
            ages=f"{usual:g}:{last:g}:{step:g}",
        ),
    )


@RULES.rule("smallest fish", "the M of the smallest fish may be deaths from tagging")
def smallest_fish(export: Export) -> Finding | None:
    if not export.doubts_smallest:
        return None
    said, both = "The M of the youngest fish may be deaths from tagging.", export.smallest
    if both is not None:
        differs = both[~np.isclose(both["keep"], both["length_inverse"])]
        first, numbers = differs.iloc[0], np.unique(differs["model_age"])
        said = (
            f"The M of the smallest fish, at model age {runs(numbers)}, may be deaths from "
            f"tagging. In the first class it is {first['keep']:.3g} per year as fitted, and "
            f"{first['length_inverse']:.3g} if a trusted size is carried down as 1/length."
        )
    if choice := export.settings.smallest_fish:
        return note(f"{said} You chose --smallest-fish {choice}.")
    remedy = changing("Give {}, or --smallest-fish keep.", smallest_fish="length-inverse")
    no_growth = "Give --smallest-fish keep, or --smallest-fish length-inverse with --growth."
    return caution(f"{said} The fitted M was written.", no_growth if both is None else remedy)
