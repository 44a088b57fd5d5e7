"""The checks made so far on a tag fit, and the rows that each one flags."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import ESTIMATES, Quantity
from natmort.tags.findings.remedies import simpler
from natmort.tags.findings.uncertainty import Uncertainty
from natmort.tags.planning.formulas import OF_TIME
from natmort.tags.prediction.projection import Projection


@dataclass
class Inspection:
    found: TagFit
    quantities: list[Quantity]
    uncertainty: Uncertainty
    checks: list[Check] = field(default_factory=list)
    # By reason, a mask over the quantities.
    flags: dict[str, np.ndarray] = field(default_factory=dict)

    @cached_property
    def labels(self) -> list[str]:
        return [row.label for row in self.quantities]

    @cached_property
    def projection(self) -> Projection:
        return self.found.model.project(self.found.fit.parameters)

    def where(self, test: Callable[[Quantity], object]) -> np.ndarray:
        """Of the rows in the table of estimates."""
        return np.array([row.table == ESTIMATES and bool(test(row)) for row in self.quantities])

    @cached_property
    def passing(self) -> np.ndarray:
        """F at one time, in one event or by one fishery, which may be marked but fails no check."""
        names = {*OF_TIME, "fishery", self.found.plan.event_column}
        return np.array(
            [row.name == "F" and bool(names & row.levels.keys()) for row in self.quantities]
        )

    def simpler(self, rows: np.ndarray) -> str:
        return simpler(self.found, [self.quantities[place] for place in np.flatnonzero(rows)])

    def mark(self, flag: str, rows: np.ndarray) -> np.ndarray:
        """Mark some rows, and give back those of them that can fail a check."""
        if rows.any():
            self.flags[flag] = rows
        return rows & ~self.passing

    def add(self, check: Check, flag: str = "", rows: np.ndarray | None = None) -> None:
        """A failed check flags the given rows, or else all."""
        self.checks.append(check)
        if flag and not check.passed:
            self.flags[flag] = np.ones(len(self.quantities), dtype=bool) if rows is None else rows

    def add_rows(
        self, name: str, rows: np.ndarray, fault: str, fine: str, remedy: str, flag: str
    ) -> None:
        rows = self.mark(flag, rows)
        said = f"{fault}: {listing(self.labels, rows)}." if rows.any() else None
        self.add(verdict(name, said, fine, remedy))
