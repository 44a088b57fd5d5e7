"""What an export hands to an assessment model."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from natmort.assessment.age_classes import AgeClasses, flag_summary
from natmort.biology.growth import GrowthCurve
from natmort.inference.result import Assumption, Check
from natmort.inputs.mortality import Scenario


@dataclass(frozen=True)
class ModelStep:
    """What the model's files say of the months between its ages."""

    months: float | None
    file: str = ""
    # Why natmort had to guess, or may have been told wrongly.
    doubt: str | None = None


@dataclass(frozen=True)
class Handover:
    # M per year, as exported: by `model_age` and `age` for a vector, and by `sex`.
    rows: pd.DataFrame
    # To paste into the model's file, with comments.
    lines: list[str]
    finding: str
    classes: AgeClasses
    form: str = "vector"
    # The name and text of the changed copy of the user's file.
    copy: tuple[str, str] | None = None
    is_whole: bool = True
    notes: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    assumptions: tuple[Assumption, ...] = ()
    # The M that the model will work out from the copy.
    used: pd.DataFrame | None = None
    # The model's own lengths, by the ages of `classes`.
    growth: GrowthCurve | None = None
    step: ModelStep | None = None


def cautions(scenario: Scenario, rows: pd.DataFrame) -> list[str]:
    """What must travel with the numbers, wherever they are pasted."""
    failed = ", ".join(check.name for check in scenario.source.origin.checks)
    reasons = [f"the source failed checks: {failed}"] if failed else []
    unconverged = [] if scenario.source.origin.converged else ["the source DID NOT CONVERGE"]
    return [f"CAUTION {reason}" for reason in (*unconverged, *reasons, *flag_summary(rows))]
