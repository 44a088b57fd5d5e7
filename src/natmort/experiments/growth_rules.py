"""The rules on a growth curve from tags."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from natmort.experiments.growth_model import QUANTITIES, GrowthFit, Increments, fit_growth
from natmort.experiments.settings import GrowthSettings
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

_VERY_FEW_FISH, _FEW_FISH = 15, 30
# Few fish are longer, so beyond this the lengths are more likely in millimetres.
_LONGEST_CM = 350.0
_RECOVERY_DAYS = 30.0
_OF_CURVE = np.isin(QUANTITIES, ("linf", "k"))
_MORE_DATA = "Add fish of other sizes and times at liberty, or use a published curve."


@dataclass(frozen=True)
class GrowthStudy:
    settings: GrowthSettings
    fish: Increments
    growth: GrowthFit
    pearson: np.ndarray
    estimates: pd.DataFrame


RULES = Rulebook[GrowthStudy]()


@RULES.rule("bounds", "the data set no limit to L∞ or K", mark="no curve")
def bounds(study: GrowthStudy) -> Finding:
    fit, limits = study.growth.fit, study.estimates.loc[_OF_CURVE, ["lower", "upper"]].to_numpy()
    ends = np.exp([fit.lower[_OF_CURVE], fit.upper[_OF_CURVE]]).T
    if not np.isclose(limits, ends).any() and fit.covariance()[1]:
        return passed("The increments settle on one curve.")
    message = "These increments settle on no one curve: L∞ or K could be almost anything."
    return caution(message, _MORE_DATA, rows=_OF_CURVE)


@RULES.rule("variances", "an sd is estimated as zero")
def variances(study: GrowthStudy) -> Finding:
    at_zero = study.growth.fit.optimum.at_bound & study.growth.fit.free & ~_OF_CURVE
    if not at_zero.any():
        return passed("No variance is at zero.")
    return note(
        f"{listing(QUANTITIES, at_zero)} is estimated as zero.",
        "The data cannot split the scatter between the two sds; L∞ and K still stand. See that "
        "sd's upper limit, and try it as fit's --linf-sd if it is linf_sd.",
    )


@RULES.rule("units", f"a tenth of the fish are over {_LONGEST_CM:g} cm", mark="may be mm")
def units(study: GrowthStudy) -> Finding:
    longest = float(np.quantile(study.fish.release_length + study.fish.increment, 0.9))
    if study.settings.length_unit or longest <= _LONGEST_CM:
        return passed("The lengths can be cm.")
    return caution(
        f"Lengths of {longest:.0f} were read as cm, but look like millimetres.",
        changing("Give {}, or --length-unit cm if they are centimetres.", length_unit="mm"),
        rows=np.array(QUANTITIES) != "k",
    )


@RULES.rule("sample size", f"there are under {_FEW_FISH} fish", mark="few fish")
def sample_size(study: GrowthStudy) -> Finding:
    count = study.fish.count.sum()
    if count >= _FEW_FISH:
        return passed(f"There are {count:,.0f} fish.")
    if count >= _VERY_FEW_FISH:
        return note(f"With {count:g} fish the intervals are a little too narrow.", _MORE_DATA)
    return caution(f"With {count:g} fish the intervals are too narrow.", _MORE_DATA)


@RULES.rule("outliers", "some increments are far from the curve, and move it", mark="outliers")
def outliers(study: GrowthStudy) -> Finding:
    fish, estimates = study.fish, study.estimates
    # Normal errors pass this limit in one sample out of a thousand.
    limit = np.floor(-10 * ndtri(0.0005 / fish.count.sum())) / 10
    far = np.abs(study.pearson) > limit
    if not far.any():
        return passed(f"No increment is more than {limit:.1f} sd from the curve.")
    others = Increments(*(values[~far] for values in vars(fish).values()))
    without = fit_growth(others, study.settings.model == "individual").estimates
    moved = (np.abs(without - estimates["estimate"]) > estimates["se"] / 2).to_numpy()
    outcome = caution if moved[np.array(QUANTITIES) != "error_sd"].any() else note
    return outcome(
        f"{fish.count[far].sum():g} of the increments lie more than {limit:.1f} sd from the "
        f"curve. Without them, L∞ is {without[0]:.1f} cm and K is {without[1]:.3g}.",
        changing("Look at those rows of fitted.csv, or leave them out with {}.", outliers=limit),
        rows=moved,
    )


@RULES.rule("shape", "residuals curve with length or time at liberty", mark="the curve fits poorly")
def shape(study: GrowthStudy) -> Finding:
    curved, fish = [], study.fish
    for name, values in (("release length", fish.release_length), ("time at liberty", fish.years)):
        rank, weight = pd.Series(values).rank(pct=True).to_numpy(), np.sqrt(fish.count)
        basis = np.vander(rank, 3) * weight[:, None]
        explained = basis @ np.linalg.lstsq(basis, study.pearson * weight, rcond=None)[0]
        # In a large sample, a pattern of a tenth of an sd is significant but harmless.
        large = np.mean(explained**2) > 0.04 * fish.count.mean()
        if large and chdtrc(3, explained @ explained) < 0.001:
            curved.append(name)
    if not curved:
        return passed("The residuals show no pattern.")
    message = f"The residuals change with {' and with '.join(curved)}."
    unsuited = "von Bertalanffy's curve does not suit these sizes."
    if study.settings.min_days >= _RECOVERY_DAYS:
        return caution(message, f"No setting helps: {unsuited}", rows=_OF_CURVE)
    remedy = f"Tagging can slow growth for a time: try {{}}. Otherwise {unsuited}"
    return caution(message, changing(remedy, min_days=_RECOVERY_DAYS), rows=_OF_CURVE)
