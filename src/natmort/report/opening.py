"""What a reader must see first: the data used, the answer's rows, and which of them can be used."""

from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from natmort.inference.result import STOP, Result
from natmort.inference.rules import listing
from natmort.report import comparators, display
from natmort.report.verdict import GIVE_M, answer_rows, doubts_every_row, worst_outcome

TAG_FITS = ("fit", "compare", "example")
MOST_ROWS, MOST_SIDE_BY_SIDE = 12, 4
# A reason longer than this would wrap its row, so it goes into a key below the table.
_LONGEST_REASON = 24
_SELECTIONS = ("species", "programme", "region", "years", "where", "exclude")
_UNITS = {
    "size class": "size (cm)",
    "length": "length (cm)",
    "age class": "age (years)",
    "age": "age (years)",
}


@dataclass(frozen=True)
class Opening:
    data: str
    findings: tuple[str, ...]
    grids: list[display.Grid]
    # The reasons that the grids give by number, from 1.
    key: list[str]
    beside: list[str]


def opening_of(result: Result) -> Opening:
    rows, findings = answer_rows(result), leading_findings(result)
    if result.command not in GIVE_M or not (rows["quantity"] == "M").all():
        grids = display.estimate_grids(result.estimates, MOST_ROWS, list(rows.index[:MOST_ROWS]))
        return Opening(data_used(result), findings, grids, [], [])
    grid, key = _m_grid(result, rows)
    beside = comparators.in_words(result, rows)
    return Opening(
        data_used(result), findings, [grid, *ratio_grids(result, MOST_ROWS)], key, beside
    )


def ratio_grids(result: Result, most: int) -> list[display.Grid]:
    """The changes in M that a model was asked for, as ratios."""
    ratios = result.estimates[result.estimates["quantity"] == "M_ratio"]
    grids = (grid.without("quantity", "se") for grid in display.estimate_grids(ratios, most))
    return [grid.renamed({"estimate": "ratio of M"}) for grid in grids]


def leading_findings(result: Result) -> tuple[str, ...]:
    """Findings come in order of need, and an analysis may say how many give the answer itself."""
    usual = {"fit": 1, "compare": 2}.get(result.command, 3)
    return result.findings[: result.details.get("leading_findings", usual)]


def source_names(result: Result) -> list[str]:
    """The inputs' own names, with no folder."""
    names = (PureWindowsPath(given["name"]).name.strip("<>") for given in result.inputs)
    return list(dict.fromkeys(filter(None, names)))


def data_used(result: Result) -> str:
    selection = "; ".join(
        f"{name} {', '.join(map(display.label, value)) if isinstance(value, list) else value}"
        for name in _SELECTIONS
        if (value := result.settings.get(name))
    )
    parts = []
    if result.released is not None and result.returned is not None:
        events = result.details.get("events")
        within = f" in {events:,} tagging events" if isinstance(events, int) and events > 1 else ""
        parts.append(
            f"{result.released:,.0f} fish released{within}{_years(result)}, and "
            f"{result.returned:,.0f} returns."
        )
    if names := source_names(result):
        parts.append(f"Read from {listing(names)}{f' ({selection})' if selection else ''}.")
    return " ".join(parts)


def _years(result: Result) -> str:
    fitted = result.tables.get("fitted")
    if fitted is None or "release_time" not in fitted.frame:
        return ""
    first, last = np.floor(fitted.frame["release_time"].agg(["min", "max"]))
    if first < 1000:
        # A model's own count of years, and not the calendar's.
        return ""
    return f", from {first:.0f} to {last:.0f}" if last > first else f", in {first:.0f}"


def _m_grid(result: Result, rows: pd.DataFrame) -> tuple[display.Grid, list[str]]:
    factors = display.factor_columns(rows)
    classes = [name for name in factors if name in ("size_class", "age_class", "age")][:1]
    levels = [name for name in factors if name not in (*classes, "length")]
    if len(rows) > MOST_ROWS and classes and levels:
        placed = rows.dropna(subset=classes)
        series = placed[levels].apply(
            lambda row: ", ".join(filter(None, map(display.label, row))), axis=1
        )
        fits = series.nunique() <= MOST_SIDE_BY_SIDE and placed[classes[0]].nunique() <= MOST_ROWS
        if fits and not placed.assign(series=series).duplicated([*classes, "series"]).any():
            return _side_by_side(placed, classes[0], series)
    return _one_below_another(result, rows)


def _one_below_another(result: Result, rows: pd.DataFrame) -> tuple[display.Grid, list[str]]:
    beside = comparators.columns(result, rows)
    # Evenly through a long curve, and not only its start.
    kept = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), MOST_ROWS)).round().astype(int))
    adults = np.flatnonzero(rows["age"].isna()) if "age" in rows else kept[:0]
    if result.command == "prior" and len(kept) < len(rows) and len(adults) > 1:
        # A row or two of each of many curves would say nothing. The figure has them all.
        kept = adults[:MOST_ROWS]
    shown = rows.iloc[kept]
    factors = [name for name in display.factor_columns(shown) if rows[name].nunique(False) > 1]
    if result.command == "prior" and "age" in factors:
        shown = shown.assign(age=shown["age"].astype(object).fillna("adult"))
    grid = display.estimate_grid(shown, factors, len(rows) - len(kept), beside)
    marks, key = grid.flags, list[str]()
    if max(map(len, marks)) > _LONGEST_REASON:
        marks, key = display.numbered(marks)
    unmarked = "see the checks" if doubts_every_row(result) else "yes"
    use = [f"caution: {mark}" if mark else unmarked for mark in marks]
    if worst_outcome(result) == STOP:
        use = ["no"] * len(use)
    grid = grid.without("quantity", "se").renamed(_UNITS | {"estimate": "M per year"})
    return replace(grid, use=use), key


def _side_by_side(
    rows: pd.DataFrame, along: str, series: pd.Series
) -> tuple[display.Grid, list[str]]:
    """A column for each level, so that M by size and programme fits one screen."""
    marks, key = display.numbered(rows["flag"].tolist())
    cells = {
        (place, name): f"{display.number(m)} ({display.interval(lower, upper)})"
        + (f" !{mark}" if mark else "")
        for place, name, m, lower, upper, mark in zip(
            rows[along], series, rows["estimate"], rows["lower"], rows["upper"], marks, strict=True
        )
    }
    places, names = rows[along].unique(), list(series.unique())
    header = along.replace("_", " ")
    grid = display.Grid(
        headers=[_UNITS[header], *(f"M per year, {name}" for name in names)],
        rows=[[display.label(at), *(cells.get((at, name), "") for name in names)] for at in places],
        numeric=[False] * (1 + len(names)),
        flags=[""] * len(places),
    )
    return grid, key
