"""A Result as the words, tables and pictures that the page shows."""

import io
import re
from base64 import b64encode
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from natmort.api.result import Result
from natmort.app.calls import Call, Doubt, Table, View
from natmort.errors import InputError
from natmort.inference.result import NOT_FACTORS, NOTE
from natmort.report import display, verdict
from natmort.report.figures import render
from natmort.report.opening import Opening, opening_of

MOST_ROWS = 40
# With no maximum age to end at.
USUAL_AGES = 10
_OF_A_PLACE = ("size_class", "age_class", "age", "length")


def view_of(
    call: Call,
    result: Result,
    *,
    saved: bool = False,
    with_figures: bool = True,
    oldest: float = USUAL_AGES,
) -> View:
    opening = opening_of(result)
    m = result.estimates[result.estimates["quantity"] == "M"]
    if result.command == "prior" and "age" in m:
        m = m[m["age"].isna()]
    is_one = len(m) == 1 and result.command != "export"
    checks = (*verdict.failures(result), *verdict.with_outcome(result, NOTE))
    return View(
        call,
        result.verdict,
        verdict.worst_outcome(result),
        headline=_headline(m.iloc[0]) if is_one else None,
        findings=opening.findings,
        answer=() if is_one else _answer(result, opening, m),
        by_age=_by_age(result, is_one, oldest),
        figures=tuple(_figures(result, call.out if saved else None)) if with_figures else (),
        doubts=tuple(
            Doubt(own.name, own.outcome, own.message, own.remedy, dict(own.change))
            for own in checks
        ),
        assumptions=tuple((own.name, f"{own.value} ({own.source})") for own in result.assumptions),
        tables=tuple(
            _table(display.table_grid(own.frame, key, MOST_ROWS), own.title)
            for key, own in result.tables.items()
            if own.shown and len(own.frame)
        ),
        notes=(*result.findings[len(opening.findings) :], *result.notes),
        levels=_levels(result.estimates[result.estimates["quantity"] == "M"]),
        lines="\n".join(result.files[name] for name in result.details.get("print", ())),
    )


def _headline(row: pd.Series) -> tuple[str, str]:
    interval = display.interval(row["lower"], row["upper"])
    about = [f"95% interval {interval}" if interval else "", row["flag"]]
    return display.number(row["estimate"]), "; ".join(filter(None, about))


def _answer(result: Result, opening: Opening, m: pd.DataFrame) -> tuple[Table, ...]:
    if result.command == "prior":
        adults = display.estimate_grid(m, display.factor_columns(m), 0)
        return (_table(adults.without("quantity", "se"), "Adult M per year"),)
    footnote = " ".join([_key(opening.key), *opening.beside]).strip()
    return tuple(
        _table(grid, footnote="" if number else footnote)
        for number, grid in enumerate(opening.grids)
    )


def _table(grid: display.Grid, title: str = "", footnote: str = "") -> Table:
    headers, rows, numeric = grid.headers, grid.rows, grid.numeric
    if last := grid.use or (grid.flags if any(grid.flags) else None):
        headers, numeric = [*headers, "can it be used?" if grid.use else "mark"], [*numeric, False]
        rows = [[*row, cell] for row, cell in zip(rows, last, strict=True)]
    footnote = " ".join(filter(None, [footnote, grid.more and f"{grid.more}."]))
    return Table(title, headers, rows, numeric, list(map(bool, grid.flags)), footnote)


def _key(reasons: list[str]) -> str:
    numbered = (f"{number}, {reason}" for number, reason in enumerate(reasons, 1))
    return f"Marks: {'; '.join(numbered)}." if reasons else ""


def _by_age(result: Result, is_one: bool, oldest: float) -> Table | str:
    if result.command == "prior" and "age" in result.estimates:
        ages = sorted({age for age in result.estimates["age"].dropna() if age.is_integer()})
    elif result.command == "fit" and not is_one:
        ages = list(range(1, int(oldest) + 1))
    else:
        return ""
    try:
        return _ages_table(result.predict(age=ages)) if ages else ""
    except InputError as error:
        return re.sub(r"^\w*: ", "", str(error))


def _ages_table(m: pd.DataFrame) -> Table:
    """A row for each age, and a column for each curve."""
    factors = [name for name in m if name not in ("age", *NOT_FACTORS) and m[name].nunique() > 1]
    marks, key = display.numbered(m["flag"].tolist())
    cells: dict[float, dict[str, str]] = {}
    for row, mark in zip(m.to_dict("records"), marks, strict=True):
        curve = ", ".join(
            f"{name.replace('_', ' ')} {display.label(row[name])}" for name in factors
        )
        interval = display.interval(row["lower"], row["upper"])
        cell = [display.number(row["estimate"]), interval and f"({interval})", mark and f"!{mark}"]
        cells.setdefault(row["age"], {})[curve or "M (95% interval)"] = " ".join(filter(None, cell))
    curves = list(dict.fromkeys(curve for row in cells.values() for curve in row))
    return Table(
        "M per year at whole ages",
        ["age", *curves],
        [[f"{age:g}", *(row.get(curve, "") for curve in curves)] for age, row in cells.items()],
        [True, *(False for _ in curves)],
        [bool((m.loc[m["age"] == age, "flag"] != "").any()) for age in cells],
        _key(key),
    )


def _levels(m: pd.DataFrame) -> dict[str, list[str]]:
    factors = (name for name in display.factor_columns(m) if name not in _OF_A_PLACE)
    levels = {name: list(map(display.label, m[name].dropna().unique())) for name in factors}
    return {name: own for name, own in levels.items() if len(own) > 1}


def _figures(result: Result, folder: str | None) -> Iterator[tuple[str, str]]:
    """Of a saved result only the main one, since its report has the rest."""
    for plate in render.plates_of(result)[: 1 if folder else None]:
        if folder:
            content = Path(folder, "figures", f"{plate.name}.svg").read_bytes()
        else:
            figure, svg = result.plot(plate.name), io.BytesIO()
            with render.styled():
                figure.savefig(svg, format="svg", metadata={"Date": None})
            content = svg.getvalue()
        yield plate.caption, f"data:image/svg+xml;base64,{b64encode(content).decode()}"
