"""M for programs whose files natmort does not read: a table, and SAM's nm.dat."""

import math

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import AgeClasses, age_classes, m_by_class, months_asked
from natmort.assessment.handover import Handover, cautions
from natmort.assessment.settings import ExportSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH
from natmort.data.formats.model_file import comment, written
from natmort.data.times import year_range
from natmort.errors import InputError
from natmort.inputs.mortality import Scenario
from natmort.settings import flag_name

_MOST_YEARS = 1000


def export_table(settings: ExportSettings, scenario: Scenario, _: GrowthCurve | None) -> Handover:
    classes, frames = _classes(settings, scenario), []
    for sex, schedule in scenario.by_sex.items():
        rows = m_by_class(schedule, classes)
        frames.append(rows if list(scenario.by_sex) == [BOTH] else rows.assign(sex=sex))
    rows = pd.concat(frames, ignore_index=True)
    table = rows.drop(columns="model_age").rename(columns={"estimate": "m"})
    table.insert(1, "age_to", table["age"] + classes.step)
    # A table has no comments, so what concerns every row goes into each one's flag.
    every = [text.removeprefix("CAUTION ") for text in cautions(scenario, rows[:0])]
    table["flag"] = ["; ".join(filter(None, [flag, *every])) for flag in table["flag"]]
    finding = (
        "M per year, as the mean from each age to the next, with its 95% interval. With --out, "
        "it is saved as m-at-age.csv, and any covariance between its rows as covariance.csv."
    )
    lines = table.to_csv(index=False, float_format="%.6g").splitlines()
    return Handover(rows, lines, finding, classes, notes=_notes(settings))


def export_sam(settings: ExportSettings, scenario: Scenario, _: GrowthCurve | None) -> Handover:
    """In the Lowestoft layout."""
    classes, years = _classes(settings, scenario), year_range(settings.years or "")
    if years is None or not all(map(math.isfinite, years)) or years[1] - years[0] > _MOST_YEARS:
        raise InputError("--to sam needs --years FIRST-LAST, such as 1963-2025; give the model's")
    if classes.step != 1 or (classes.ages % 1).any():
        raise InputError("--to sam: its ages are whole years; give --ages such as 1:8:1")
    settings.usage.use("years")
    first, last = map(int, years)
    rows = m_by_class(scenario.by_sex[scenario.sex_for(BOTH)], classes)
    title = "; ".join(
        [f"Natural mortality per year, from {scenario.label}", *cautions(scenario, rows)]
    )
    head = [comment(title)[2:], "1 2", f"{first} {last}", written(classes.ages[[0, -1]]), "1"]
    lines = head + [written(rows["estimate"])] * (last - first + 1)
    finding = (
        f"M per year for SAM at ages {classes.ages[0]:g} to {classes.ages[-1]:g}, the same in each "
        f"year from {first} to {last}. The last age has its own M, and not that of all older fish."
    )
    return Handover(rows, lines, finding, classes, notes=_notes(settings))


def _classes(settings: ExportSettings, scenario: Scenario) -> AgeClasses:
    for name in ("into", "data", "form"):
        if getattr(settings, name) not in (None, "vector"):
            raise InputError(f"{flag_name(name)} is for --to ss3 or mfcl; drop it")
    classes = age_classes(settings, scenario, months_asked(settings) or 12.0, None, "")
    first = round(classes.ages[0] / classes.step)
    return AgeClasses(np.asarray(classes.ages), classes.step, first)


def _notes(settings: ExportSettings) -> tuple[str, ...]:
    return () if settings.ages else ("The ages are natmort's choice; give --ages for your own.",)
