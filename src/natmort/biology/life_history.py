"""A stock's growth, maturity and weight together."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from natmort.biology.growth import NEEDS_AGE, GrowthCurve
from natmort.biology.maturity import MaturityCurve
from natmort.biology.weight import WeightCurve
from natmort.errors import InputError
from natmort.inference.result import Check

PARTS = ("growth", "maturity", "weight")
GROWTH_ERRORS = "growth_errors"


@dataclass(frozen=True)
class LifeHistory:
    """Whichever of the three curves are known."""

    growth: GrowthCurve | None = None
    maturity: MaturityCurve | None = None
    weight: WeightCurve | None = None
    notes: tuple[str, ...] = ()
    # The curves that no flag gave, and that came from an earlier result.
    borrowed: tuple[str, ...] = ()
    # Where each curve came from, in words.
    sources: Mapping[str, str] = field(default_factory=dict)
    # The growth curve as one sd of each of its independent errors moves it.
    growth_errors: tuple[GrowthCurve, ...] = ()
    # What the reader of growth found.
    doubts: tuple[Check, ...] = ()
    # Why an assessment did not give each of some curves.
    lacking: Mapping[str, str] = field(default_factory=dict)

    def texts(self) -> dict[str, str]:
        """The known curves as their flags would give them."""
        return {part: getattr(self, part).text for part in PARTS if getattr(self, part)}

    def saved(self) -> dict[str, str]:
        """As `texts`, with growth's errors for a later command."""
        errors = ";".join(curve.text for curve in self.growth_errors)
        return self.texts() | ({GROWTH_ERRORS: errors} if errors else {})

    def needing(self, purpose: str, parts: tuple[str, ...]) -> GrowthCurve:
        """A growth curve that gives ages, where these curves are all known."""
        if missing := [part for part in parts if getattr(self, part) is None]:
            flags = ", ".join(f"--{part}" for part in missing)
            why = self.lacking.get(missing[0], "or give --assessment or a built-in --stock")
            raise InputError(f"{purpose} needs {flags}; {why}")
        if self.growth is None or not self.growth.has_age:
            raise InputError(f"{purpose}: {NEEDS_AGE}")
        return self.growth

    def complete(self, purpose: str) -> tuple[GrowthCurve, MaturityCurve, WeightCurve]:
        growth = self.needing(purpose, PARTS)
        assert self.maturity is not None
        assert self.weight is not None
        return growth, self.maturity, self.weight
