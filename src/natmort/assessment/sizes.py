"""The growth curve that turns an M by size into one by age, and the error that it brings."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.assessment.settings import ExportSettings
from natmort.biology.growth import NEEDS_AGE, GrowthCurve
from natmort.errors import InputError
from natmort.inference.result import GIVEN, Assumption, Check
from natmort.inputs.assessment import Assessment, read_assessment
from natmort.inputs.curves import curve_in_words
from natmort.inputs.growth import Growth, read_growth
from natmort.inputs.growth_errors import moved_curves, saved_curves
from natmort.inputs.mortality import Mortality, Scenario
from natmort.inputs.origin import names_a_model
from natmort.inputs.schedules import Schedule

# From the youngest fish to any oldest.
_WHOLE_LIFE = np.geomspace(0.01, 200, 200)


@dataclass
class SizeToAge:
    """The curve that turns size into age, read only if the M needs one."""

    settings: ExportSettings
    source: Mortality
    assessment: Assessment | None
    used: Growth | None = None
    whose: str = GIVEN
    is_the_models: bool = False
    # The curve as one sd of each of its errors moves it.
    moved: tuple[GrowthCurve, ...] = ()
    doubts: tuple[Check, ...] = ()

    def __call__(self) -> GrowthCurve:
        settings = self.settings
        if self.used:
            return self.used.curve
        given, point = self._given(), settings.length_at_age
        growth = None
        if given is not None:
            growth = read_growth(
                given, settings.reading(), length_at_age=point, errors=settings.growth_se
            )
        if growth is None or not growth.curve.has_age:
            own = f" (for the model's own, --growth {settings.into})" if settings.into else ""
            lacks = f"; {self.assessment.lacks('growth')}" if self.assessment and not given else ""
            raise InputError(f"its M is by size, and {NEEDS_AGE}{own}{lacks}")
        settings.usage.use("growth", "length_at_age", "growth_se")
        self.used, self.doubts = growth, (*self.doubts, *growth.origin.doubts)
        placed = (own.through(*point) if point else own for own in self.moved)
        self.moved = moved_curves(growth) or tuple(placed)
        return growth.curve

    def _given(self) -> object:
        given, assessment = self.settings.growth, self.assessment
        if names_a_model(given):
            months = self.settings.model_year_months
            model = read_assessment(given, "--growth", year_months=months, fitted=False)
            text, self.doubts = model.curve_text("growth", exact=True), model.checks
            return text or given
        if given is not None:
            return given
        if assessment and (text := assessment.curve_text("growth", exact=True)):
            self.whose, self.is_the_models = f"from {assessment.source('growth')}", True
            return text
        self.whose, self.moved = "from the result", saved_curves(self.source.life)
        return self.source.life.get("growth")

    def behind_the_ages(self) -> GrowthCurve | None:
        """This curve, or that by which the source itself aged its fish."""
        if self.used is None and "growth" not in self.source.life:
            return None
        curve = (self.used or read_growth(self.source.life["growth"])).curve
        return curve if curve.has_age else None

    def assumptions(self) -> list[Assumption]:
        if self.used is None:
            return []
        error = "; its error is in the intervals" if self.moved else ""
        return [Assumption("growth", curve_in_words(self.used.curve.text) + error, self.whose)]


@dataclass(frozen=True)
class WithGrowthError(Schedule):
    """Its last errors each move log M at age as far as one sd of an error in growth does."""

    fitted: Schedule
    moved: tuple[Schedule, ...]
    covered: tuple[float, float] | None

    @property
    def n_errors(self) -> int:
        return self.fitted.n_errors + len(self.moved)

    @property
    def breaks(self) -> np.ndarray:
        return self.fitted.breaks

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        count, middle = self.fitted.n_errors, self.fitted.at(ages)
        shifts = np.log([own.at(ages) / middle for own in self.moved])
        # Other growth gives an age the M of another size, and never one that no size has.
        known = np.concatenate([own.at(_WHOLE_LIFE) for own in (self.fitted, *self.moved)])
        shifted = middle * np.exp(errors[:, count:] @ shifts)
        if len(self.breaks):
            shifted = shifted.clip(known.min(), known.max())
        return np.asarray(self.fitted.draw(ages, errors[:, :count]) * shifted / middle)

    def flags(self, ages: np.ndarray) -> list[str]:
        return self.fitted.flags(ages)


def with_growth_error(scenario: Scenario, moved: list[Scenario]) -> Scenario:
    """`moved` has the same M by size under each moved curve."""
    if not moved or scenario.is_constant:
        return scenario
    by_sex = {
        sex: WithGrowthError(own, tuple(other.by_sex[sex] for other in moved), own.covered)
        for sex, own in scenario.by_sex.items()
    }
    return replace(scenario, by_sex=by_sex)
