"""What is in the user's files, for the page's previews and lists."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import cast

import pandas as pd

from natmort.app.calls import Call, Contents, Fault, Sample, Table
from natmort.app.work.folders import settings_of, workroom
from natmort.data.files.columns import STANDARD
from natmort.data.files.headers import match_headers
from natmort.data.files.opening import open_file
from natmort.data.files.sources import load_grid
from natmort.data.files.tables import named_columns, recogniser
from natmort.data.files.workbooks import sheet_names
from natmort.data.formats.detection import is_model_file
from natmort.data.levels import BLANK, cell_text
from natmort.data.records import TagRecords
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.errors import InputError
from natmort.inputs.assessment import read_assessment
from natmort.inputs.curves import curve_in_words
from natmort.report import display

ROWS_SHOWN, ROWS_SEARCHED, MOST_LEVELS = 4, 1000, 40
_PARTS = {
    "growth": "growth",
    "maturity": "maturity",
    "weight": "weight",
    "m": "present M",
    "tag_file": "tags",
    "reporting": "reporting",
    "mixing": "mixing period",
    "shedding": "tags shed at release",
}


def of_tags(call: Call, roles: tuple[tuple[str, ...], ...]) -> Contents:
    """As much as can be read. `describe` says what is wrong with the rest.

    `roles` are the columns that the first table may have, and those of a second.
    """
    with workroom([call]):
        settings, records = cast(TagSettings, settings_of(call)), None
        with suppress(InputError):
            records = read_tags(settings, for_estimates=False)
        sheets, samples = {}, list[Sample]()
        sources = {"sheet": settings.tags, "returns_sheet": settings.returns}
        for number, (setting, source) in enumerate(sources.items()):
            with suppress(InputError):
                file = open_file(source or settings.tags)
                sheets[setting] = sheet_names(file) if file.is_workbook else []
                if source and len(samples) == number and not is_model_file(file, settings.encoding):
                    read = records.table_headers[number:] if records else ()
                    known = read[0] if read else None
                    samples.append(_sample(settings, source, setting, roles[number], known))
        return Contents(sheets, tuple(samples), _levels(records) if records else {})


def _sample(
    settings: TagSettings,
    source: str,
    sheet_setting: str,
    roles: tuple[str, ...],
    known: Mapping[str, str] | None,
) -> Sample:
    reading, sheet = settings.reading(), getattr(settings, sheet_setting)
    columns = [replace(STANDARD[role], lenient=True) for role in roles]
    grid = load_grid(source, recogniser(columns, reading), sheet=sheet, encoding=reading.encoding)
    if known is None:
        places, _ = match_headers(grid.name, grid.headers, columns, named_columns(reading, grid))
        known = {role: grid.headers[place] for role, place in places.items()}
    # The first rows, and some of the fullest, since few fish have the columns of a recapture.
    near = grid.cells.head(ROWS_SEARCHED)
    filled = (near.notna() & (near.astype(str) != "")).sum(axis=1)
    rows = dict.fromkeys([*near.index[:2], *filled.nlargest(ROWS_SHOWN).index])
    top = near.loc[sorted(list(rows)[:ROWS_SHOWN])].itertuples(index=False)
    return Sample(
        f"{grid.name}, sheet {sheet}" if sheet else grid.name,
        grid.headers,
        [["" if pd.isna(cell) else cell_text(cell)[:40] for cell in row] for row in top],
        len(grid.cells),
        {header: role for role, header in known.items()},
    )


def _levels(records: TagRecords) -> dict[str, dict[str, int]]:
    levels = {}
    for name in records.releases.select_dtypes("category"):
        fish = records.releases.groupby(name, observed=True, dropna=False)["count"].sum()
        if 1 < len(fish) <= MOST_LEVELS:
            levels[name] = {
                BLANK if pd.isna(level) else str(level): round(count)
                for level, count in fish.items()
            }
    return levels


def of_assessment(call: Call) -> Table | Fault:
    with workroom([call]):
        try:
            assessment = read_assessment(call.values()["assessment"])
        except InputError as error:
            return Fault(str(error), call.command)
    model, rows = assessment.contents, []
    values = {
        part: curve_in_words(assessment.curve_text(part) or "")
        for part in ("growth", "maturity", "weight")
    }
    if model.m:
        m = assessment.m_table()["m"]
        values["m"] = (
            " to ".join(dict.fromkeys(map(display.number, (m.min(), m.max())))) + " a year"
        )
    for part, words in _PARTS.items():
        if assessment.has(part):
            said = (values.get(part), model.sources[part], model.doubts.get(part))
            rows.append([words, "; ".join(filter(None, said))])
        elif part in model.missing:
            rows.append([words, f"none: {model.missing[part]}"])
    title = f"A {assessment.program} model, in steps of {model.step * 12:g} months"
    return Table(title, ["part", "as read"], rows, footnote=model.doubts.get("step", ""))
