"""What `prior` says: its answer, its assumptions, its methods and their sources."""

import math
from collections.abc import Iterable, Iterator, Mapping

from natmort.biology.life_history import LifeHistory
from natmort.biology.ogives import BY_WEIGHT, LENGTH_INVERSE, TWO_STAGE, Ogive
from natmort.biology.two_stage import TwoStage
from natmort.inference.lognormal import Lognormal
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.priors.adult import Hypothesis
from natmort.priors.estimators import BY_SIZE, ERROR_CORRELATION, Estimator
from natmort.priors.settings import PriorSettings

HOYLE = (
    "Hoyle, S.D., Williams, A.J., Minte-Vera, C.V. and Maunder, M.N. (2023). Approaches for "
    "estimating natural mortality in tuna stock assessments: application to global yellowfin tuna "
    "stocks. Fisheries Research 257: 106498."
)
_SOURCES = {
    "Chen and Watanabe (1989)": "Nippon Suisan Gakkaishi 55: 205-208",
    "Lorenzen (2022)": "Fisheries Research 255: 106454",
    "Charnov et al. (2013)": "Fish and Fisheries 14: 213-224",
    "Gislason et al. (2010)": "Fish and Fisheries 11: 149-158",
    "Hamel and Cope (2022)": "Fisheries Research 256: 106477",
    "Hoenig (1983)": "Fishery Bulletin 82: 898-903",
    "Jensen (1996)": "Canadian Journal of Fisheries and Aquatic Sciences 53: 820-822",
    "Lorenzen (1996)": "Journal of Fish Biology 49: 627-642",
    "Pauly (1980)": "Journal du Conseil 39: 175-192",
    "Then et al. (2015)": "ICES Journal of Marine Science 72: 82-92",
}


def findings(adults: Mapping[Hypothesis, Lognormal]) -> tuple[str, ...]:
    return tuple(
        f"Adult M, {hypothesis}: median {adult.median:.3g} per year, mean {adult.mean:.3g}, 95% "
        f"interval {adult.lower:.3g} to {adult.upper:.3g}. On the log scale: mean "
        f"{adult.log_median:.4f}, sd {adult.log_sd:.3g}. That is {-math.expm1(-adult.median):.1%} "
        "of adults dying each year."
        for hypothesis, adult in adults.items()
    )


def assumptions(
    settings: PriorSettings,
    chosen: list[Estimator],
    adults: Mapping[Hypothesis, Lognormal],
    stages: TwoStage | None,
    scaled: list[Ogive],
) -> Iterator[Assumption]:
    def whose(*values: object) -> str:
        return CHOSEN if all(value in (None, ()) for value in values) else GIVEN

    if ages := [f"{item.sex or ''} {item.max_age:g}".strip() for item in adults if item.max_age]:
        source = GIVEN if settings.max_age else f"from the built-in stock {settings.stock}"
        yield Assumption("maximum age", f"{', '.join(ages)} years", source)
    yield Assumption("estimator", ", ".join(x.name for x in chosen), whose(settings.estimator))
    yield Assumption("log sd", f"{next(iter(adults.values())).log_sd:.3g}", whose(settings.log_sd))
    if stages:
        length = f"{stages.first_mature:.4g} cm"
        yield Assumption("first maturity", length, whose(settings.first_mature))
    if stages or scaled:
        shapes = ", ".join(settings.shape) or "two-stage, lorenzen"
        yield Assumption("shape", shapes, whose(settings.shape))
    if scaled:
        source = whose(settings.scale_ages, settings.reference_age)
        yield Assumption("adult M equals", _scalings(scaled), source)


def _scalings(ogives: list[Ogive]) -> str:
    def in_words(ages: tuple[float, float] | None) -> str:
        if ages is None:
            return "the maturity-weighted mean of M over quarterly ages"
        if ages[0] == ages[1]:
            return f"M at age {ages[0]:g}"
        return f"mean M at ages {ages[0]:g} to {ages[1]:g}"

    return " or ".join(dict.fromkeys(in_words(ogive.scale_ages) for ogive in ogives))


def notes(
    settings: PriorSettings,
    life: LifeHistory,
    known: Mapping[str, float],
    stages: TwoStage | None,
    hypotheses: list[Hypothesis],
) -> Iterator[str]:
    if hypotheses[0].max_age is None:
        yield "Growth predicts M far less well than a maximum age does: give --max-age if you can."
    else:
        yield (
            "The relation with maximum age comes from lightly fished stocks. Heavy fishing, or "
            "ageing few fish, lowers the oldest age seen and so raises this M."
        )
    if stages:
        where = "as given" if settings.first_mature else "where 5% are mature"
        yield (
            f"Two-stage: first maturity is at {stages.first_mature:.4g} cm ({where}), where "
            f"juvenile M is {stages.juvenile_m:.3g} per year whatever the maximum age."
        )
    if by_size := [item.name for item in BY_SIZE if item.applies(known)]:
        why = "" if settings.at_length else ", where half are mature"
        yield f"For fish of {known['length']:.4g} cm{why}, and not pooled: {', '.join(by_size)}."
    if life.growth and "k" not in known:
        yield "The estimators that need von Bertalanffy's K are left out: this curve has none."


def methods(
    chosen: list[Estimator],
    adults: Mapping[Hypothesis, Lognormal],
    shapes: list[str],
    stages: TwoStage | None,
    scaled: list[Ogive],
    life: LifeHistory,
) -> str:
    formulas = "; ".join(f"{item.formula}, of {item.source}" for item in chosen)
    log_sd = next(iter(adults.values())).log_sd
    parts = [
        f"Adult M was lognormal, with a log sd of {log_sd:.3g} and its median from {formulas}."
    ]
    if ages := [f"{item.max_age:g}" for item in adults if item.max_age]:
        parts.append(f"The maximum age, Amax, was taken as {' or '.join(ages)} years.")
    if len(chosen) > 1:
        parts.append(
            "Estimators on one input were averaged on the log scale, with no gain in precision; "
            "those on different inputs were weighted by precision, with errors correlated at "
            f"{ERROR_CORRELATION}."
        )
    if stages:
        parts.append(
            f"In the two-stage ogive (Hoyle et al. 2023), M of immature fish was "
            f"{stages.juvenile_m:.3g} per year at {stages.first_mature:.4g} cm (Lorenzen 1996) and "
            "varied as length to the power −1.5, giving way to adult M as fish matured. Its "
            "intervals carry the errors of adult M, juvenile M and that power."
        )
    if BY_WEIGHT in shapes:
        parts.append(
            "In the scaled Lorenzen ogive (Hoyle et al. 2023), M varied as weight to the power "
            f"−0.288, and {_scalings(scaled)} equalled adult M. Its intervals carry the errors of "
            "adult M and that power."
        )
    if LENGTH_INVERSE in shapes:
        parts.append(
            "In the length-inverse ogive (Lorenzen 2022), M varied as 1/length, and "
            f"{_scalings(scaled)} equalled adult M. Its intervals carry the error of adult M."
        )
    if life.growth_errors:
        parts.append("The errors of L∞ and K were carried into every M that rests on them.")
    return " ".join(parts)


def references(sources: Iterable[str], shapes: list[str], stock: bool) -> tuple[str, ...]:
    sources = [*sources, *["Lorenzen (2022)"] * (LENGTH_INVERSE in shapes)]
    cited = [f"{name}. {_SOURCES[name]}." for name in set(sources) & set(_SOURCES)]
    return tuple(sorted(cited + [HOYLE] * (stock or TWO_STAGE in shapes or BY_WEIGHT in shapes)))
