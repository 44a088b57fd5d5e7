"""The checks on a cohort analysis. Each flags the rows of the estimates that it touches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from natmort.cohorts.bias import Biases
from natmort.cohorts.estimates import BEYOND_THE_DATA, LEVEL_NAMES, Layout
from natmort.cohorts.fitting import M_BOUNDS, Fit, solve_afresh
from natmort.cohorts.growth_by_sex import Rivals
from natmort.cohorts.profile import Profile
from natmort.cohorts.study import Study
from natmort.cohorts.uncertainty import Uncertainty
from natmort.inference import checks as common
from natmort.inference.result import Check, add_flag
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

# A bias is estimated only roughly, so the checks fire at half of the 20% that they must catch.
LARGE_BIAS = 0.1
# Per year: a smaller change in M is of no concern, however low M is.
_NEGLIGIBLE_M = 0.01
# A rate is not told if it, or a level of M, can change by this factor within its profile.
UNTOLD_FACTOR = 1.5
UNTOLD = "reporting rate not told by the data"
HIGH_DISPERSION = 4.0
# Beyond this the model does not describe the cohorts at all, and no interval can allow for it.
_HUGE_DISPERSION = 25.0
_MUCH_WORSE = 1.5
_MUCH_OLDER = 2
_MANY_UNAGED = 0.05
# Gains in log likelihood at p = 0.05 and 0.01, for one parameter.
_CLEAR, _VERY_CLEAR = 1.92, 3.32


@dataclass(frozen=True)
class Checker:
    study: Study
    fit: Fit
    layout: Layout
    # Flags are added to these rows.
    estimates: pd.DataFrame

    @property
    def within_the_data(self) -> np.ndarray:
        """The rows of M that are no extrapolation, since those move on the slightest cause."""
        beyond = self.estimates["flag"].str.contains(BEYOND_THE_DATA, regex=False).to_numpy(bool)
        return self.layout.mortality & ~beyond

    def _either(self, of_stick: str) -> str:
        """A remedy that changes the shape of M."""
        return "try another --m" if self.fit.problem.model.smooth else of_stick

    def flagged(self, check: Check, rows: np.ndarray, reason: str) -> Check:
        if not check.passed:
            add_flag(self.estimates, rows, reason)
        return check

    def of_the_fit(self, uncertainty: Uncertainty) -> list[Check]:
        layout, value, se = self.layout, self.estimates["estimate"], self.estimates["se"]
        levels, every = layout.of_kind(*LEVEL_NAMES), se.to_numpy() > 0
        at_bound = layout.mortality & ~value.between(
            10 * self.fit.problem.lowest_m, 0.99 * M_BOUNDS[1]
        )
        at_bound = (
            at_bound | (self.layout.free_rates(self.fit) & ~value.between(0.00101, 0.9999))
        ).to_numpy()
        huge = (layout.mortality & (se > value)).to_numpy() & ~at_bound
        misfit = layout.mortality & (uncertainty.dispersion > _HUGE_DISPERSION)
        bound_remedy = (
            "M goes to 0 where returns, raised for reporting, come near the releases: check the "
            f"rates and losses. Otherwise {self._either('move --breaks')}, fix the rates, or add "
            "--other-m."
        )
        simpler = f"Fix the reporting rates, {self._either('give --breaks')}, or add --other-m."
        convergence = common.check_convergence(self.fit.optimum, simpler)
        hessian = common.check_hessian(uncertainty.positive_definite, simpler)
        bounds = common.check_bounds(layout.labels, at_bound & (layout.sex < 0), bound_remedy)
        precision = common.check_precision(layout.labels, huge & levels, simpler)
        return [
            self.flagged(convergence, every, "not converged"),
            self.flagged(hessian, every, "not identified"),
            self.flagged(bounds, at_bound, "at a bound"),
            self.flagged(precision, huge, "hardly known"),
            self.flagged(self._dispersion(uncertainty), misfit, "the cohorts do not fit"),
        ]

    def _dispersion(self, uncertainty: Uncertainty) -> Check:
        sources = self.study.samples.sources if self.study.samples else []
        names = ["the cohorts", *(f"the sex ratio of {source}" for source in sources)]
        values = np.r_[uncertainty.dispersion, uncertainty.sex_ratio_dispersion]
        named = [f"{name} ({value:.3g})" for name, value in zip(names, values, strict=True)]
        high = values > HIGH_DISPERSION
        fault = f"Variance about the fit is many times that of chance for {listing(named, high)}."
        return verdict(
            "dispersion",
            fault if high.any() else None,
            f"Variance about the fit is near that of chance for {listing(named)}.",
            "The intervals allow for scatter, but not for a trend: look for one in the figures, "
            f"and {self._either('try other --breaks')}. Lower a sex ratio's pull with "
            "--sex-ratio-weight.",
        )

    def of_the_method(self, biases: Biases) -> list[Check]:
        held, slopes = self.layout.values(biases.held)
        awaited, corrected = (
            self.layout.values(one)[0] for one in (biases.awaited, biases.corrected)
        )
        noise, short = slopes @ biases.noise, awaited - corrected
        # Where fishing is light, noise that lowers M at one age raises it at another.
        light = np.where(short > 0.2 * np.abs(noise), np.maximum(short + noise, short / 2), 0.0)
        light = np.where(short < 0, short, light)
        released, recovery = self.study.cohorts.released, biases.recovery
        has_terminal_rate = self.study.cohorts.terminal_exploitation < 1
        share = np.average(recovery.in_the_end, weights=released)
        return [
            self._bias(
                "still at liberty",
                (held - awaited, awaited),
                f"About {recovery.returns_to_come:,.0f} returns are still to come",
                "Leave out the latest releases with --years, or use 'natmort fit', which allows "
                "for fish at liberty.",
            ),
            self._bias(
                "light fishing",
                (light, corrected),
                f"Returns can account for about {share:.0%} of the releases"
                + (", and the terminal rate stands in for the rest" * has_terminal_rate),
                "Fishing is too light, or old fish escape it. Use 'natmort fit', or read M as an "
                "upper limit and try --terminal-exploitation.",
            ),
            self._bias(
                "few late returns",
                (noise, np.maximum(held - noise, held)),
                f"One return stands for up to {biases.held.state.back.raising.max():,.0f} released "
                "fish, and the fit gives way to such noise",
                "Pool cohorts (drop --by, or use --step year), leave out the smallest with "
                "--min-releases, or add --other-m.",
            ),
        ]

    def _bias(
        self, name: str, bias_of: tuple[np.ndarray, np.ndarray], cause: str, remedy: str
    ) -> Check:
        bias, unbiased = bias_of
        relative = bias / np.maximum(unbiased, _NEGLIGIBLE_M / LARGE_BIAS) * self.layout.mortality
        # Of a level and the ages that share its value, name the level.
        preference = self.within_the_data * (1 + 0.01 * self.layout.of_kind(*LEVEL_NAMES))
        worst = int(np.argmax(np.abs(relative) * preference))
        fault = None
        if abs(relative[worst]) > LARGE_BIAS:
            verb = "raises" if bias[worst] > 0 else "lowers"
            by = f"by roughly {abs(bias[worst]):.2g} a year"
            fault = f"{cause}. That {verb} {self.layout.labels[worst]} {by}."
        fine = f"{cause}. That moves M by under {LARGE_BIAS:.0%}."
        rows = np.abs(relative) > LARGE_BIAS
        return self.flagged(verdict(name, fault, fine, remedy), rows, f"biased: {name}")

    def of_reporting(self, profile: Profile) -> Check:
        """For a profile over an estimated rate."""
        layout, rates = self.layout, self.layout.free_rates(self.fit)
        fits = [
            self.fit,
            *(one for one, ok in zip(profile.fits, profile.allowed, strict=True) if ok),
        ]
        values = np.array([layout.values(one)[0] for one in fits])
        least = np.maximum(values.min(axis=0), _NEGLIGIBLE_M / LARGE_BIAS * layout.mortality)
        moves = self.within_the_data & (values.max(axis=0) > UNTOLD_FACTOR * least)
        moves &= np.ptp(values, axis=0) > self.estimates["se"].to_numpy() / 2
        lower, upper = (self.estimates[end].to_numpy() for end in ("lower", "upper"))
        untold = rates & (upper > UNTOLD_FACTOR**2 * lower)
        names = listing(layout.labels, untold)
        fault = None
        if moves.any():
            level = layout.main_level
            held = layout.place.tolist().index(self.study.places_of(profile.rates)[0], level)
            fault = (
                f"The data cannot tell M from reporting: they allow {layout.labels[held]} from "
                f"{values[:, held].min():.2g} to {values[:, held].max():.2g}, over which "
                f"{layout.labels[level]} runs from {values[:, level].min():.2f} to "
                f"{values[:, level].max():.2f}."
            )
        elif untold.any():
            fault = f"The data cannot tell {names}, though M hardly depends on it."
        check = verdict(
            "reporting",
            fault,
            "The data tell each estimated reporting rate.",
            "Fix the rate from tag seeding or rewards ('natmort reporting'), or report M for each "
            "assumed rate from the profile.",
        )
        rows = layout.mortality | rates if moves.any() else untold
        return self.flagged(check, rows, UNTOLD)

    def of_growth(self, rivals: Rivals) -> Check:
        def males(scale: float) -> str:
            return f"males {abs(scale - 1):.1%} {'longer' if scale > 1 else 'shorter'} than females"

        alone, beside, fault = rivals.in_place_of_m, rivals.beside_m, None
        if rivals.gain_from_m > _CLEAR and alone.gain > -_CLEAR:
            how = "better" if alone.gain > _CLEAR else "as well"
            fault = f"With one M for both sexes, {males(alone.male_scale)} fit the sex ratio {how}."
        elif beside.gain > _VERY_CLEAR:
            fault = f"The sex ratio by length fits clearly better with {males(beside.male_scale)}."
        check = verdict(
            "growth by sex",
            fault,
            "A difference in L∞ between the sexes does not explain the sex ratio by length.",
            "Give --female-growth and --male-growth from aged fish, or a sex ratio by age.",
        )
        rows = self.estimates["sex"].isin(["female", "male"]).to_numpy()
        maturing = self.fit.state.schedule.m[0] != self.fit.state.schedule.m[1]
        rows = rows & (
            (self.layout.sex < 0) | maturing[self.layout.place.clip(max=len(maturing) - 1)]
        )
        return self.flagged(check, rows, "may be growth that differs by sex")

    def of_ages(self) -> Check:
        tags, fault = self.study.tags, None
        released, returned = (
            tags.records.releases["count"].sum(),
            tags.records.returns["count"].sum(),
        )
        unaged, unaged_returns = tags.unaged
        if unaged > _MANY_UNAGED * released:
            with_age, without = returned / released, unaged_returns / unaged
            if abs(with_age - without) > 0.2 * with_age + 3 * np.sqrt(with_age / unaged):
                fault = (
                    f"{unaged:,.0f} fish were left out for having no age, and {without:.1%} of "
                    f"them came back, against {with_age:.1%} of those with an age."
                )
        if tags.share_too_long > _MANY_UNAGED:
            fault = (
                f"{tags.share_too_long:.0%} of the releases are too near L∞, or above it, to age."
            )
        fine = (
            "The releases with an age are typical of the rest."
            if unaged
            else "Every release has an age."
        )
        remedy = "Give a --growth curve that suits these fish, or an age for every fish."
        samples, cohorts = self.study.samples, self.study.cohorts
        oldest = (cohorts.oldest + 1) * cohorts.step
        if samples and (sexed := samples.rows["age"].max()) > _MUCH_OLDER * oldest:
            fault = f"The sexed fish reach {sexed:g} years of age, and the tagged only {oldest:g}."
            remedy = "If those ages are quarters, head their column age_quarters."
        return self.flagged(
            verdict("ages", fault, fine, remedy), self.layout.mortality, "ages in doubt"
        )

    def of_other_m(self, uncertainty: Uncertainty) -> Check:
        """The estimated sd can hide other studies that all lie to one side of the tags."""
        other = self.fit.problem.model.other_m
        assert other is not None
        fitted = self.fit.state.terms["other_m"].expected
        gaps, fault = np.log((other.m + _NEGLIGIBLE_M) / (fitted + _NEGLIGIBLE_M)), None
        error = gaps.std(ddof=1) / np.sqrt(len(gaps)) if len(gaps) > 1 else np.inf
        chance = error * stdtrit(max(len(gaps) - 1, 1), 0.995)
        if abs(gaps.mean()) > max(chance, np.log(UNTOLD_FACTOR)):
            fault = f"Other studies' M is {np.exp(gaps.mean()):.2g} times the fitted M on average."
        # Where they agree among themselves, the fit can follow them and give up on the tags.
        alone = solve_afresh(self.fit.problem.with_model(other_m=None))
        worse = (self.fit.state.sigma / alone.state.sigma).max()
        if worse > _MUCH_WORSE and uncertainty.dispersion > HIGH_DISPERSION:
            fault = f"With other studies' M, the releases fit {worse:.2g} times as badly as alone."
        check = verdict(
            "other M",
            fault,
            "Other studies' M lies about the fitted M.",
            "Check that it is per year, and check the reporting rates: both cannot be right.",
        )
        return self.flagged(check, self.layout.mortality, "conflicts with other studies")

    def of_inputs(self) -> list[Check]:
        study = self.study
        checks = [*study.rates.checks, *study.tags.checks]
        for name in (
            own.source.name
            for own in study.other_m
            if study.tags.fingerprint in own.source.origin.fingerprints
        ):
            fault = f"{name} was fitted to this same tag file, so its fish may be counted twice."
            remedy = "Unless it selected other releases, drop it from --other-m."
            checks.append(Check("other M input", False, fault, remedy))
        return checks
