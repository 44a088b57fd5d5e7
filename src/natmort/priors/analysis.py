"""`prior`: adult M for each hypothesis, M by age around it, and the other estimators."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from natmort.biology.growth import Richards
from natmort.biology.life_history import LifeHistory
from natmort.biology.ogives import (
    BY_WEIGHT,
    SMALLEST_SHARE,
    TWO_STAGE,
    Ogive,
    TwoStageOgive,
    make_ogive,
    quarterly_ages,
    youngest_age,
)
from natmort.biology.stocks import find_stock
from natmort.errors import InputError
from natmort.inference.lognormal import Lognormal
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.rules import judge
from natmort.inputs.growth import read_growth
from natmort.inputs.life_history import assessment_of, life_assumptions, read_life_history
from natmort.inputs.mortality import prior_given
from natmort.inputs.settings import age_grid
from natmort.priors import side_by_side, wording
from natmort.priors.adult import Hypothesis, read_hypotheses
from natmort.priors.estimators import Estimator, pool
from natmort.priors.rules import RULES, Biology
from natmort.priors.settings import PriorSettings, age_range

if TYPE_CHECKING:
    from natmort.inputs.assessment import Assessment

# The covariance of more rows would be megabytes of JSON, and later commands do not need it.
MOST_COVARIED = 300
SHOWN_OGIVE_ROWS = 36
_LIMITS = ["estimate", "lower", "upper"]


@dataclass(frozen=True)
class _Curve:
    """One hypothesis in one shape."""

    hypothesis: Hypothesis
    shape: str
    ogive: Ogive
    ages: np.ndarray


def estimate_prior(settings: PriorSettings) -> Result:
    assessment = assessment_of(settings)
    life = read_life_history(settings, settings.reading(), assessment=assessment)
    settings.usage.use("stock")
    hypotheses, shapes = _hypotheses_and_shapes(settings)
    known = side_by_side.known_inputs(settings, life)
    inputs = {item: side_by_side.with_max_age(known, item) for item in hypotheses}
    chosen = side_by_side.choose_estimators(settings.estimator, inputs[hypotheses[0]])
    log_sd = side_by_side.log_sds(chosen, settings.log_sd)
    adults = {item: _adult(chosen, inputs[item], log_sd, life) for item in hypotheses}
    oldest = {item: _oldest_age(settings, item, adult) for item, adult in adults.items()}

    curves, scale = [], _scale_ages(settings)
    by_age_life = _with_model_lengths(life, settings, assessment) if shapes else life
    for item, adult in adults.items():
        for shape in shapes:
            ogive = make_ogive(
                shape, by_age_life, adult, oldest[item], settings.first_mature, scale
            )
            curves.append(_Curve(item, shape, ogive, _ages(settings, ogive, oldest[item])))

    estimates, covariance = _estimates(adults, curves)
    estimators = side_by_side.estimators_table(hypotheses, known, log_sd)
    by_age = np.arange(len(estimates)) >= len(adults)
    biology = Biology(settings, life, hypotheses, chosen, [c.ogive for c in curves], by_age)
    judgement = judge(biology, RULES)
    judgement.mark_rows(estimates)

    tables = {"estimators": Table("Estimators side by side, per year", estimators, shown=True)}
    dying = estimates.drop(columns=["quantity", "se"])
    dying[_LIMITS] = -np.expm1(-dying[_LIMITS])
    tables["share-dying"] = Table(
        "The share that dies of natural causes in a year, 1 − e^−M", dying
    )
    if assessment and assessment.has("m"):
        title = f"M per year in {assessment.source('m')}"
        tables["assessment_m"] = Table(title, assessment.m_table())
    if curves:
        ages = max((curve.ages for curve in curves), key=len)
        by_size = side_by_side.estimators_by_age(life, known, ages)
        tables["estimators-by-age"] = Table("Unscaled estimators by age, per year", by_size)
    stages = next((c.ogive.curve for c in curves if isinstance(c.ogive, TwoStageOgive)), None)
    details = _details(life, adults, oldest, shapes, estimates)
    scaled = [curve.ogive for curve in curves if curve.shape != TWO_STAGE]
    settings.usage.use(*side_by_side.settings_used(known))
    if stages:
        settings.usage.use("first_mature")
    if scaled:
        settings.usage.use("scale_ages", "reference_age")
    if biology.resting_on("k").any():
        settings.usage.use("growth_se")
    given = prior_given(
        estimates,
        details["hypotheses"],
        shapes,
        by_age_life.saved(),
        settings.first_mature,
        scale if scaled else None,
    )
    return Result(
        command="prior",
        estimates=estimates,
        covariance=covariance,
        checks=(*life.doubts, *(assessment.checks if assessment else ()), *judgement.checks),
        findings=wording.findings(adults),
        assumptions=(
            *wording.assumptions(settings, chosen, adults, stages, scaled),
            *life_assumptions(life),
        ),
        notes=(*life.notes, *wording.notes(settings, life, known, stages, hypotheses)),
        methods=wording.methods(chosen, adults, shapes, stages, scaled, life),
        references=wording.references(estimators["source"], shapes, bool(settings.stock)),
        tables=tables,
        details=details,
        _gives={"m": given},
        settings={"shape": shapes, "max_age": _max_age_entries(hypotheses)},
    )


def _with_model_lengths(
    life: LifeHistory, settings: PriorSettings, assessment: "Assessment | None"
) -> LifeHistory:
    """A model's young fish may lie off its growth formula, which only the estimators need."""
    if assessment is None or settings.growth is not None or settings.stock or life.growth_errors:
        return life
    text = assessment.curve_text("growth", exact=True)
    return replace(life, growth=read_growth(text).curve) if text else life


def _adult(
    chosen: list[Estimator], known: dict[str, float], log_sd: dict[str, float], life: LifeHistory
) -> Lognormal:
    """The estimators' own error, and that of the growth curve which they take."""
    adult = pool(chosen, known, log_sd)
    moves = [
        pool(chosen, known | {"k": curve.k, "linf": curve.linf}, log_sd).log_median
        - adult.log_median
        for curve in life.growth_errors
        if isinstance(curve, Richards)
    ]
    return Lognormal(adult.log_median, math.hypot(adult.log_sd, *moves))


def _hypotheses_and_shapes(settings: PriorSettings) -> tuple[list[Hypothesis], list[str]]:
    """A stock alone stands for all that the paper proposes for it."""
    hypotheses = read_hypotheses(settings.max_age)
    shapes = list(dict.fromkeys(",".join(settings.shape).lower().replace(",", " ").split()))
    if settings.stock:
        evidence = find_stock(settings.stock).hypotheses
        if not hypotheses:
            hypotheses = [Hypothesis(age) for age in evidence][: 1 if shapes else None]
            shapes = shapes or [TWO_STAGE, BY_WEIGHT]
        hypotheses = [
            item if item.sex else Hypothesis(item.max_age, None, evidence.get(item.max_age or 0))
            for item in hypotheses
        ]
    if settings.ages and not shapes:
        raise InputError("--ages sets the ages of an ogive, so give a --shape, such as lorenzen")
    if settings.first_mature and not shapes:
        raise InputError("--first-mature belongs to an ogive, so give --shape two-stage")
    return hypotheses or [Hypothesis(None)], shapes


def _scale_ages(settings: PriorSettings) -> tuple[float, float] | None:
    if settings.reference_age is None:
        return age_range(settings.scale_ages) if settings.scale_ages else None
    if settings.scale_ages:
        raise InputError("--scale-ages and --reference-age both set the level of M; give one")
    return settings.reference_age, settings.reference_age


def _max_age_entries(hypotheses: list[Hypothesis]) -> list[str]:
    aged = (item for item in hypotheses if item.max_age)
    return [(f"{item.sex}=" if item.sex else "") + f"{item.max_age:.12g}" for item in aged]


def _oldest_age(settings: PriorSettings, hypothesis: Hypothesis, adult: Lognormal) -> float:
    """The paper keeps a stock's own ages under every hypothesis."""
    own = find_stock(settings.stock).max_age if settings.stock else hypothesis.max_age
    return float(math.ceil(own or min(5.4 / adult.median, 200.0)))


def _ages(settings: PriorSettings, ogive: Ogive, oldest: float) -> np.ndarray:
    if settings.ages is None:
        return quarterly_ages(ogive.growth, oldest)
    ages = np.array(age_grid(settings.ages)[0])
    length = float(ogive.growth.length_at(ages[0]))
    if length < SMALLEST_SHARE * ogive.growth.linf:
        raise InputError(
            f"--ages: length is {length:.2g} cm at age {ages[0]:g}, and M has no finite value as "
            f"length goes to zero; start the ages at {youngest_age(ogive.growth):g}"
        )
    return ages


def _estimates(
    adults: dict[Hypothesis, Lognormal], curves: list[_Curve]
) -> tuple[pd.DataFrame, np.ndarray | None]:
    """Adult rows, then the ogives. Hypotheses share one regression, and so its errors."""
    rows = [
        item.factors() | {"estimate": adult.median, "lower": adult.lower, "upper": adult.upper}
        for item, adult in adults.items()
    ]
    frames = [pd.DataFrame(rows)]
    n_errors = max((curve.ogive.n_errors for curve in curves), default=1)
    loadings = [np.eye(1, n_errors) * adult.log_sd for adult in adults.values()]
    for curve in curves:
        ogive, ages = curve.ogive, curve.ages
        lower, upper = ogive.limits(ages)
        place = {"shape": curve.shape, "age": ages, "length": ogive.growth.length_at(ages).round(2)}
        values = {"estimate": ogive.at(ages), "lower": lower, "upper": upper}
        frames.append(pd.DataFrame(curve.hypothesis.factors() | place | values))
        loadings.append(ogive.loadings(ages))
    frame = pd.concat(frames, ignore_index=True).assign(quantity="M")
    spread = np.vstack(loadings) * frame[["estimate"]].to_numpy()
    frame["se"] = np.linalg.norm(spread, axis=1)
    return estimates_table(frame), spread @ spread.T if len(frame) <= MOST_COVARIED else None


def _details(
    life: LifeHistory,
    adults: dict[Hypothesis, Lognormal],
    oldest: dict[Hypothesis, float],
    shapes: list[str],
    estimates: pd.DataFrame,
) -> dict[str, Any]:
    hypotheses = [
        item.factors()
        | {"log_median": adult.log_median, "log_sd": adult.log_sd, "oldest": oldest[item]}
        for item, adult in adults.items()
    ]
    details: dict[str, Any] = {**life.texts(), "hypotheses": hypotheses, "shapes": shapes}
    if len(hypotheses) == 1:
        details |= {name: hypotheses[0][name] for name in ("log_median", "log_sd")}
    if len(estimates) > SHOWN_OGIVE_ROWS + len(adults):
        details["shown_rows"] = _thinned(estimates, len(adults))
    return details


def _thinned(estimates: pd.DataFrame, n_adults: int) -> list[int]:
    """The adult rows, and a few ages of each ogive, closer together where M changes fast."""
    ages = estimates["age"].to_numpy()
    starts = [row for row in range(n_adults, len(ages)) if not ages[row] > ages[row - 1]]
    each = max(3, min(12, SHOWN_OGIVE_ROWS // len(starts)))
    rows = set(range(n_adults))
    for start, end in zip(starts, [*starts[1:], len(ages)], strict=True):
        rows |= {start + round(place) - 1 for place in np.geomspace(1, end - start, each)}
    return sorted(rows)


def __getattr__(name: str) -> Any:
    """RULEBOOKS, made late since a prior from numbers needs no reader of files."""
    if name != "RULEBOOKS":
        raise AttributeError(name)
    from natmort.inputs import assessment

    return assessment.RULES, RULES
