"""The Report.sso of a finished Stock Synthesis run. Its rates are in the model's own units."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.data.formats.model_contents import (
    RECENT_YEARS,
    FittedSelectivity,
    NotUnderstood,
    RecentFishing,
)
from natmort.data.formats.ss3_dimensions import Dimensions

NAME = "Report.sso"
_FIRST_MORPH = ("Area", "Bio_Pattern", "Settlement")
_BIOLOGY_COLUMNS = 20


@dataclass(frozen=True)
class Report:
    text: str
    dimensions: Dimensions

    def m(self) -> np.ndarray:
        """[sex, age] in the last year, of the first pattern, settlement and area."""
        table = self._table(r"Natural_Mortality_endyr", "Seas")
        if table is None:
            table = self._needed(r"Natural_Mortality(?![_\w])", "Seas")
        table = table[table["Era"] == "TIME"] if "Era" in table else table
        table = table[table["Area"] > 0] if "Area" in table else table
        table = table[table["Yr"] == table["Yr"].max()] if "Yr" in table else table
        seasons = self.dimensions.seasons
        by_sex = [own.groupby("Seas")[self._ages].mean().to_numpy() for own in _by_sex(table)]
        sound = all(len(own) == len(seasons) and (own[:, 1:] > 0).all() for own in by_sex)
        if len(by_sex) != self.dimensions.sexes or not sound:
            raise NotUnderstood(f"the M in {NAME}")
        # Before they settle there are no fish of age 0, and their M is printed as 0.
        weights = [seasons[:, None] * (own > 0) + 1e-12 for own in by_sex]
        return np.array([np.average(own, 0, w) for own, w in zip(by_sex, weights, strict=True)])

    def biology(self, column: str) -> np.ndarray:
        """[sex, age] at the start of the last year, as the mean over any platoons."""
        table = self._needed("Biology_at_age", "int_Age", by_age=False)
        table = table[table["Seas"] == 1]
        if column in table:
            by_sex = [own.groupby("int_Age")[column].mean() for own in _by_sex(table)]
            if [len(own) for own in by_sex] == [len(self._ages)] * self.dimensions.sexes:
                return np.array(by_sex)
        raise NotUnderstood(f"{column} in {NAME}")

    def parameters(self) -> list[tuple[str, str]]:
        """The label and the value of each, in the order of the control file."""
        section = self._section("PARAMETERS")
        return re.findall(r"(?m)^ *\d+ +(\S+) +(-?[\d.]+(?:e[-+]?\d+)?) ", section)

    def selectivity(self) -> FittedSelectivity:
        """By size and age together, as the mean over the seasons, sexes and morphs."""
        dimensions, ages = self.dimensions, self._ages
        columns = ["Factor", "Fleet", "Yr", "Seas", "Sex", "Morph", "Label", *ages]
        lines = re.findall(r"(?m)^ *Asel2 .*", self.text)
        # An empty line follows each whole table.
        if lines and not re.search(r"\n *\n", self.text[self.text.rindex(lines[-1]) :]):
            raise NotUnderstood(f"selectivity from {NAME}, which is cut short")
        table = _frame(lines, columns)
        table = table[table["Fleet"].isin(dimensions.fishing) & table["Yr"].isin(dimensions.years)]
        rows = table.groupby(["Fleet", "Yr"])[ages].mean()
        rows = rows[rows.max(axis=1) > 0]
        if rows.empty:
            raise NotUnderstood(f"selectivity, which {NAME} lacks")
        rows = rows.div(rows.max(axis=1), axis=0)
        rows = rows[rows.groupby("Fleet").diff().fillna(1).abs().max(axis=1) > 1e-4]
        fleets, starts = (rows.index.get_level_values(name).to_numpy() for name in ("Fleet", "Yr"))
        follows = np.r_[False, fleets[1:] == fleets[:-1]]
        firsts = np.where(follows, starts, -np.inf)
        lasts = np.where(np.roll(follows, -1), np.roll(starts, -1) - 1, np.inf)
        years = tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
        names = tuple(f"{fleet:.0f}" for fleet in fleets)
        return FittedSelectivity(rows.to_numpy(), names, years)

    def fishing(self) -> RecentFishing:
        """F is the stock's total mortality with fishing, less that without."""
        step, ages = self.dimensions.real_step, self._ages
        recent = self.dimensions.years[-round(RECENT_YEARS / step) :]
        unfished, fished = (
            table.groupby("Yr")[ages].mean().reindex(recent).mean(skipna=False).ffill().to_numpy()
            for table in (self._needed(f"Z_AT_AGE_Annual_{number}", "Yr") for number in (1, 2))
        )
        if not np.isfinite(total := np.maximum(fished - unfished, 0) / step).all():
            raise NotUnderstood(f"the last years of {NAME}")
        catches = self._table("CATCH_AT_AGE", "Era")
        if catches is None:
            return RecentFishing(total)
        catches = catches[
            catches["Yr"].isin(recent) & catches["Fleet"].isin(self.dimensions.fishing)
        ]
        catches = catches[catches["Type"] == "dead"] if "Type" in catches else catches
        caught = catches.groupby("Fleet")[ages].sum()
        shares = (caught / caught.sum()).fillna(0.0)[caught.sum(axis=1) > 0]
        return RecentFishing(total, {f"{n:.0f}": own.to_numpy() for n, own in shares.iterrows()})

    @property
    def _ages(self) -> list[str]:
        return [str(age) for age in range(self.dimensions.oldest + 1)]

    def _section(self, heading: str) -> str:
        """From a heading to the next empty line."""
        found = re.search(rf"\n *{heading}.*\n((?:.*\S.*\n)+)", self.text)
        return found[1] if found else ""

    def _table(self, heading: str, column: str, *, by_age: bool = True) -> pd.DataFrame | None:
        lines = self._section(heading).splitlines()
        header = next((line.split() for line in lines if column in line.split()), [])
        if not header or (by_age and header[-len(self._ages) :] != self._ages):
            return None
        # Some versions head more columns than they fill, after those that natmort reads.
        header = header if by_age else header[:_BIOLOGY_COLUMNS]
        return _frame([line for line in lines if line.lstrip()[0].isdigit()], header)

    def _needed(self, heading: str, column: str, *, by_age: bool = True) -> pd.DataFrame:
        table = self._table(heading, column, by_age=by_age)
        if table is None or table.empty:
            raise NotUnderstood(f"a table that {NAME} lacks, {heading.partition('(')[0]}")
        return table


def _frame(lines: list[str], header: list[str]) -> pd.DataFrame:
    rows = [words[: len(header)] for words in map(str.split, lines) if len(words) >= len(header)]
    table = pd.DataFrame(rows, columns=header)
    table = table.loc[:, ~table.columns.duplicated()]
    numbers = table.drop(columns=["Era", "Type"], errors="ignore")
    return table.assign(
        **{name: pd.to_numeric(own, errors="coerce") for name, own in numbers.items()}
    )


def _by_sex(table: pd.DataFrame) -> list[pd.DataFrame]:
    for name in _FIRST_MORPH:
        table = table[table[name] == table[name].min()] if name in table else table
    return [own for _, own in table.groupby("Sex")] if "Sex" in table else []
