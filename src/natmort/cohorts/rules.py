"""The rules on a cohort analysis's fit, and on the other studies that it was given."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from natmort.cohorts.estimates import NEGLIGIBLE_M, Layout
from natmort.cohorts.fitting import M_BOUNDS, Fit, solve_afresh
from natmort.cohorts.growth_by_sex import growth_rivals
from natmort.cohorts.profile import UNTOLD_FACTOR, Profile
from natmort.cohorts.study import Study
from natmort.cohorts.uncertainty import Uncertainty
from natmort.inference.rules import Finding, Rulebook, caution, listing, note, passed, stop

_HIGH_DISPERSION = 4.0
# Beyond this the model does not describe the cohorts at all, and no interval can allow for it.
_HUGE_DISPERSION = 25.0
_MUCH_WORSE = 1.5
# Gains in log likelihood at p = 0.05 and 0.01, for one parameter.
_CLEAR, _VERY_CLEAR = 1.92, 3.32


@dataclass(frozen=True)
class Analysis:
    study: Study
    fit: Fit
    layout: Layout
    estimates: pd.DataFrame
    uncertainty: Uncertainty
    # Over the estimated rate that moves M most.
    profile: Profile | None
    # The total mortality by age that set the ages in a sex ratio by length.
    z: np.ndarray
    # Whether a rule on bias has named a cause, which also makes the cohorts fit badly.
    biased: bool = False

    @property
    def within_the_data(self) -> np.ndarray:
        """The rows of M that are no extrapolation, since those move on the slightest cause."""
        return self.layout.mortality & ~self.layout.beyond_the_data(self.fit)

    @property
    def simpler(self) -> str:
        shape = "try another --m" if self.fit.problem.model.smooth else "give other --breaks"
        return f"Fix the reporting rates, {shape}, or add --other-m."


RULES = Rulebook[Analysis]()


@RULES.rule("convergence", "no optimum was found", mark="did not converge")
def convergence(found: Analysis) -> Finding:
    if found.fit.optimum.converged:
        return passed("The fit converged.")
    return stop(f"No optimum was found in {found.fit.optimum.iterations} steps.", found.simpler)


@RULES.rule("bounds", "M or an estimated reporting rate is at a limit", mark="at a bound")
def bounds(found: Analysis) -> Finding:
    layout, value = found.layout, found.estimates["estimate"]
    inside = value.between(10 * found.fit.problem.lowest_m, 0.99 * M_BOUNDS[1]).to_numpy()
    m = layout.mortality & ~inside
    rates = layout.free_rates(found.fit) & ~value.between(0.00101, 0.9999).to_numpy()
    if not (named := (m | rates) & (layout.sex < 0)).any():
        return passed("No estimate is at a bound.")
    message = f"At a bound: {listing(layout.labels, named)}."
    if not m.any():
        return note(message, "Read the interval, or fix the rate.")
    cause = "M goes to 0 where returns, raised for reporting, come near the releases"
    return caution(message, f"{cause}: check the rates and losses. {found.simpler}", rows=m | rates)


@RULES.rule("dispersion", "the data scatter far more than by chance", mark="the cohorts do not fit")
def dispersion(found: Analysis) -> Finding:
    samples, uncertainty = found.study.samples, found.uncertainty
    names = [
        "the cohorts",
        *(f"the sex ratio of {x}" for x in (samples.sources if samples else ())),
    ]
    values = np.r_[uncertainty.dispersion, uncertainty.sex_ratio_dispersion]
    named = [f"{name} ({value:.3g})" for name, value in zip(names, values, strict=True)]
    if not (high := values > _HIGH_DISPERSION).any():
        return passed(f"Variance about the fit is near that of chance for {listing(named)}.")
    unexplained = uncertainty.dispersion > _HUGE_DISPERSION and not found.biased
    return (caution if unexplained else note)(
        f"Variance about the fit is many times that of chance for {listing(named, high)}.",
        "The intervals allow for scatter, but not for a trend: look for one in the figures, and "
        "try another shape of M. Lower a sex ratio's pull with --sex-ratio-weight.",
        rows=found.layout.mortality,
    )


@RULES.rule("reporting", "the data cannot tell M from a rate", mark="not told from reporting")
def reporting(found: Analysis) -> Finding | None:
    if (profile := found.profile) is None:
        return None
    layout, estimates, rates = found.layout, found.estimates, found.layout.free_rates(found.fit)
    allowed = (one for one, ok in zip(profile.fits, profile.allowed, strict=True) if ok)
    values = np.array([layout.values(one)[0] for one in (found.fit, *allowed)])
    least = np.maximum(values.min(axis=0), 10 * NEGLIGIBLE_M)
    moves = found.within_the_data & (values.max(axis=0) > UNTOLD_FACTOR * least)
    moves &= np.ptp(values, axis=0) > estimates["se"].to_numpy() / 2
    remedy = (
        "Fix the rate from tag seeding or rewards ('natmort reporting'), or report M for each "
        "assumed rate from the profile."
    )
    if moves.any():
        level = layout.main_level
        held = layout.place.tolist().index(found.study.places_of(profile.rates)[0], level)
        message = (
            f"The data cannot tell M from reporting: they allow {layout.labels[held]} from "
            f"{values[:, held].min():.2g} to {values[:, held].max():.2g}, over which "
            f"{layout.labels[level]} runs from {values[:, level].min():.2f} to "
            f"{values[:, level].max():.2f}."
        )
        return caution(message, remedy, rows=layout.mortality | rates)
    untold = rates & (estimates["upper"] > UNTOLD_FACTOR**2 * estimates["lower"]).to_numpy()
    if untold.any():
        names = listing(layout.labels, untold)
        return note(f"The data cannot tell {names}, though M hardly depends on it.", remedy)
    return passed("The data tell each estimated reporting rate.")


@RULES.rule(
    "growth by sex",
    "a difference in growth explains the sex ratio as well as one in M does",
    mark="may be growth that differs by sex",
)
def growth_by_sex(found: Analysis) -> Finding | None:
    samples, layout = found.study.samples, found.layout
    if samples is None or not samples.by_length.any() or found.study.curves.differ:
        return None

    def males(scale: float) -> str:
        return f"males {abs(scale - 1):.1%} {'longer' if scale > 1 else 'shorter'} than females"

    rivals = growth_rivals(found.fit, samples, found.z)
    alone, beside = rivals.in_place_of_m, rivals.beside_m
    if rivals.gain_from_m > _CLEAR and alone.gain > -_CLEAR:
        how = "better" if alone.gain > _CLEAR else "as well"
        message = f"With one M for both sexes, {males(alone.male_scale)} fit the sex ratio {how}."
    elif beside.gain > _VERY_CLEAR:
        message = f"The sex ratio by length fits clearly better with {males(beside.male_scale)}."
    else:
        return passed("A difference in L∞ between the sexes does not explain the sex ratio.")
    maturing = found.fit.state.schedule.m[0] != found.fit.state.schedule.m[1]
    rows = (layout.sex < 0) | maturing[layout.place.clip(max=len(maturing) - 1)]
    return caution(
        message,
        "Give --female-growth and --male-growth from aged fish, or a sex ratio by age.",
        rows=rows & layout.rows["sex"].isin(["female", "male"]).to_numpy(),
    )


@RULES.rule("other M", "other studies conflict with the tags", mark="conflicts with other studies")
def other_m(found: Analysis) -> Finding | None:
    """The estimated sd can hide other studies that all lie to one side of the tags."""
    fit = found.fit
    if (other := fit.problem.model.other_m) is None:
        return None
    fitted = fit.state.terms["other_m"].expected
    gaps = np.log((other.m + NEGLIGIBLE_M) / (fitted + NEGLIGIBLE_M))
    error = gaps.std(ddof=1) / np.sqrt(len(gaps)) if len(gaps) > 1 else np.inf
    # Where they agree among themselves, the fit can follow them and give up on the tags.
    worse = (fit.state.sigma / solve_afresh(fit.problem.with_model(other_m=None)).state.sigma).max()
    if worse > _MUCH_WORSE and found.uncertainty.dispersion > _HIGH_DISPERSION:
        message = f"With other studies' M, the releases fit {worse:.2g} times as badly as alone."
    elif abs(gaps.mean()) > max(error * stdtrit(max(len(gaps) - 1, 1), 0.995), np.log(_MUCH_WORSE)):
        message = f"Other studies' M is {np.exp(gaps.mean()):.2g} times the fitted M on average."
    else:
        return passed("Other studies' M lies about the fitted M.")
    remedy = "Check that it is per year, and check the reporting rates: both cannot be right."
    return caution(message, remedy, rows=found.layout.mortality)


@RULES.rule("other M input", "another study's M was fitted to the same tags")
def other_m_input(found: Analysis) -> Iterator[Finding]:
    for source in (own.source for own in found.study.other_m):
        if found.study.tags.fingerprint in source.origin.fingerprints:
            yield caution(
                f"{source.name} was fitted to this tag file too, so its fish may be counted twice.",
                "Unless it selected other releases, drop it from --other-m.",
            )
