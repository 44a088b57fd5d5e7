"""Tables as text cells, so that the terminal, the report and a notebook word them alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from natmort.inference.result import NOT_FACTORS, Result

NOT_CONVERGED = "The fit did not converge. Do not use these numbers."
INTERVAL = "95% interval"
# A class's name already says what these columns hold.
_IMPLIED = {"size_class": ("size_from", "size_to", "length"), "age_class": ("age", "age_to")}


@dataclass(frozen=True)
class Grid:
    """A table ready to show. `flags` has one entry a row, empty where the row can be trusted."""

    headers: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    flags: list[str]
    # Says how many rows were cut, and where they all are.
    more: str = ""
    # Whether each row can be used, in words that then stand in place of its flag.
    use: list[str] | None = None

    def renamed(self, headers: dict[str, str]) -> "Grid":
        return replace(self, headers=[headers.get(header, header) for header in self.headers])

    def without(self, *headers: str) -> "Grid":
        kept = [place for place, header in enumerate(self.headers) if header not in headers]
        return replace(
            self,
            headers=[self.headers[place] for place in kept],
            rows=[[row[place] for place in kept] for row in self.rows],
            numeric=[self.numeric[place] for place in kept],
        )


def numbered(flags: list[str]) -> tuple[list[str], list[str]]:
    """Flags too long to stand beside their rows, as numbers from 1 and the reasons for them."""
    reasons = [flag.split("; ") if flag else [] for flag in flags]
    key = list(dict.fromkeys(reason for row in reasons for reason in row))
    return [",".join(map(str, sorted(key.index(why) + 1 for why in row))) for row in reasons], key


def number(value: float) -> str:
    """Three significant figures, or one decimal for large values such as an AIC."""
    if math.isnan(value):
        return ""
    size = abs(value)
    if size == 0:
        return "0"
    if size < 1e-4 or size >= 1e9:
        return f"{value:.2e}"
    if size >= 1e6:
        return f"{value:,.0f}"
    if size >= 99.95:
        return f"{value:,.1f}" if size >= 1e4 else f"{value:.1f}"
    return f"{value:#.3g}"


def label(value: Any) -> str:
    """A level of a factor as its user would write it: region 6, not 6.0."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.7g}"
    return str(value).removesuffix(" 00:00:00")


def interval(lower: float, upper: float) -> str:
    if math.isnan(lower) and math.isnan(upper):
        return ""
    return f"{number(lower) or 'no limit'} to {number(upper) or 'no limit'}"


def factor_columns(estimates: pd.DataFrame) -> list[str]:
    """The factors that tell these rows apart for a reader."""
    filled = [
        name for name in estimates if name not in NOT_FACTORS and any(map(label, estimates[name]))
    ]
    implied = {name for present in filled for name in _IMPLIED.get(present, ())}
    return [name for name in filled if name not in implied]


def estimate_grids(estimates: pd.DataFrame, most: int, rows: list[int] | None = None) -> list[Grid]:
    """The estimates, with a new table wherever the factors that apply change.

    Shows the `rows` chosen, or else the first `most` of each quantity.
    """
    estimates = estimates.reset_index(drop=True)
    by_quantity = estimates.groupby("quantity")
    chosen = set(by_quantity.head(most).index if rows is None else rows)
    factors = {quantity: factor_columns(part) for quantity, part in by_quantity}
    quantities, grids = estimates["quantity"].tolist(), []
    for names, run in groupby(estimates.index, lambda row: factors[quantities[row]]):
        block = list(run)
        if shown := [row for row in block if row in chosen]:
            grids.append(estimate_grid(estimates.iloc[shown], names, len(block) - len(shown)))
    return grids


def estimate_grid(
    shown: pd.DataFrame, factors: list[str], cut: int, beside: pd.DataFrame | None = None
) -> Grid:
    """`beside` has more columns of text, by the rows' index. `cut` rows are not among these."""
    labels = {name: [label(value) for value in shown[name]] for name in ("quantity", *factors)}
    values = {name: [number(value) for value in shown[name]] for name in ("estimate", "se")}
    values[INTERVAL] = list(map(interval, shown["lower"], shown["upper"]))
    if beside is not None:
        values |= {name: beside.loc[shown.index, name].tolist() for name in beside}
    values = {name: cells for name, cells in values.items() if name == "estimate" or any(cells)}
    return Grid(
        headers=[_header(name) for name in (*labels, *values)],
        rows=[list(row) for row in zip(*labels.values(), *values.values(), strict=True)],
        numeric=[False] * len(labels) + [True] * len(values),
        flags=[label(flag) for flag in shown["flag"]],
        more=_more(cut, "estimates"),
    )


def table_grid(frame: pd.DataFrame, key: str, most: int) -> Grid:
    """The first rows of the table that is saved as `key`.csv."""
    shown = frame.head(most)
    columns = {name: _cells(shown[name].tolist()) for name in shown if name != "flag"}
    columns = {name: column for name, column in columns.items() if any(column[0])}
    return Grid(
        headers=[_header(name) for name in columns],
        rows=[list(row) for row in zip(*(cells for cells, _ in columns.values()), strict=True)],
        numeric=[numeric for _, numeric in columns.values()],
        flags=[label(flag) for flag in shown.get("flag", [""] * len(shown))],
        more=_more(len(frame) - len(shown), key),
    )


def _cells(values: list[Any]) -> tuple[list[str], bool]:
    """A column's cells, and whether they are numbers."""
    present = [value for value in values if label(value)]
    if not all(isinstance(value, Real) and not isinstance(value, bool) for value in present):
        return [label(value) for value in values], False
    write: Callable[[float], str] = number
    if all(float(value).is_integer() for value in present):
        # No separator in a column that could hold years.
        write = (
            "{:,.0f}".format if any(abs(value) >= 3000 for value in present) else "{:.0f}".format
        )
    # Beside ordinary weights or p values, the digits of a vanishing one say nothing.
    least = 1e-4 if any(value >= 0.01 for value in present) else 0
    cells = [
        "" if not label(value) else "<0.0001" if 0 < value < least else write(value)
        for value in values
    ]
    return cells, True


def _header(name: Any) -> str:
    return str(name).replace("_", " ")


def _more(cut: int, key: str) -> str:
    return f"{cut:,} more row{'s' if cut > 1 else ''} in {key}.csv" if cut else ""


def totals(result: Result) -> list[tuple[str, str]]:
    return _named([("released", result.released, ",.0f"), ("returned", result.returned, ",.0f")])


def measures_of_fit(result: Result) -> list[tuple[str, str]]:
    return _named(
        [
            ("parameters", result.n_parameters, ".4g"),
            ("negative log-likelihood", result.nll, ",.2f"),
            (result.details.get("criterion", "AIC"), result.aic, ",.1f"),
            ("dispersion", result.dispersion, ".2f"),
        ]
    )


def _named(known: list[tuple[str, float | None, str]]) -> list[tuple[str, str]]:
    """Each number that a result has, after its name."""
    return [
        (name, format(value, form))
        for name, value, form in known
        if value is not None and math.isfinite(value)
    ]


def check_tally(result: Result) -> str:
    failed, total = sum(not check.passed for check in result.checks), len(result.checks)
    return f"{failed} of {total} checks failed" if total > 1 else "The one check failed"
