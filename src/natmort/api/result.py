"""The Result that users get, which can show and save itself."""

from __future__ import annotations

import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING

from natmort.inference import result, storage

if TYPE_CHECKING:
    from os import PathLike

    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(result.Result):
    """Estimates with their uncertainty, the checks on them, and how they were made."""

    @property
    def verdict(self) -> str:
        """One sentence, which begins "Usable", "Usable with these cautions" or "Not usable"."""
        from natmort.report.verdict import verdict_of

        return verdict_of(self)

    def save(self, folder: str | PathLike[str], *, copy_inputs: bool | None = None) -> None:
        """Write the tables, figures and report to a folder, whole or not at all.

        `copy_inputs=False` leaves out the copies of the input data, which may be confidential.
        """
        from natmort.report.output import save

        save(self, Path(folder), copy_inputs)

    def predict(
        self, *, length: ArrayLike | None = None, age: ArrayLike | None = None
    ) -> DataFrame:
        """M per year at some lengths in cm, or ages in years, with its intervals and marks."""
        from natmort.inputs.mortality_prediction import predict_m

        return predict_m(self, length, age)

    def plot(self, name: str | None = None) -> Figure:
        """The main figure, or the one of that name in `figures/`."""
        from natmort.report.notebook import plot

        return plot(self, name)

    def __repr__(self) -> str:
        from natmort.report.terminal import as_text

        return as_text(self, encoding=getattr(sys.stdout, "encoding", None) or "utf-8")

    def _repr_html_(self) -> str:
        from natmort.report.notebook import as_html

        return as_html(self)


def presented(bare: result.Result) -> Result:
    return Result(**{part.name: getattr(bare, part.name) for part in fields(bare)})


def load(folder: str | PathLike[str]) -> Result:
    """Read back a saved result, from its folder or its `result.json`."""
    return presented(storage.load(Path(folder)))
