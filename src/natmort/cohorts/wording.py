"""A cohort analysis in words: its findings, notes and methods."""

import numpy as np
import pandas as pd

from natmort.cohorts.estimates import LEVEL_NAMES, Layout
from natmort.cohorts.fitting import Fit
from natmort.cohorts.growth_by_sex import ASSUMED_ERROR, Sensitivity
from natmort.cohorts.profile import ALLOWED_RISE, UNTOLD_FACTOR, Profile
from natmort.cohorts.stick import BREAKS
from natmort.cohorts.study import Study
from natmort.cohorts.tables import cohort_keys, rate_in_words
from natmort.cohorts.uncertainty import FEWEST_EVENTS, Uncertainty
from natmort.data.left_out import count_reasons
from natmort.inference.rules import listing

REFERENCE = (
    "Maunder, M.N., Aires-da-Silva, A., Deriso, R.B., Schaefer, K. and Fuller, D. (2010). "
    "Preliminary estimation of age- and sex-specific natural mortality of bigeye tuna in the "
    "eastern Pacific Ocean by applying a cohort analysis with auxiliary information to tagging "
    "data. Inter-American Tropical Tuna Commission Stock Assessment Report 10, 253–278."
)
LORENZEN = "Lorenzen (2022). Fisheries Research 255: 106454."


def findings_of(
    fit: Fit, layout: Layout, estimates: pd.DataFrame, covariance: np.ndarray
) -> list[str]:
    levels = estimates[layout.of_kind(*LEVEL_NAMES)]
    adults, smooth = levels.index[levels["sex"] != "both"], fit.problem.model.smooth
    parts = _stick_in_words(fit, levels, layout.step) if smooth is None else []
    if smooth:
        parts = [f"{_by_sex(rows)} at age {age:.3g}" for age, rows in levels.groupby("age")]
        parts += ["and goes as 1/length"] * bool(smooth.growth)
    findings = [f"M per year, with 95% intervals, is {', '.join(parts)}."]
    if len(adults) == 2:
        gap = estimates["estimate"][adults].to_numpy() @ [1, -1]
        se = np.sqrt(max(np.array([1, -1]) @ covariance[np.ix_(adults, adults)] @ [1, -1], 0.0))
        verdict = "" if abs(gap) > 2 * se else ", which is within chance"
        findings.append(
            f"Adult females' M is {abs(gap):.3f} {'above' if gap > 0 else 'below'} the males' "
            f"(standard error {se:.3f}){verdict}."
        )
    return findings


def _by_sex(rows: pd.DataFrame) -> str:
    return " and ".join(
        f"{row.estimate:.2f} ({row.lower:.2f} to {row.upper:.2f})"
        + f" for {row.sex}s" * (row.sex != "both")
        for row in rows.itertuples()
    )


def _stick_in_words(fit: Fit, levels: pd.DataFrame, step: float) -> list[str]:
    level_from, maturing, mature = fit.problem.values[BREAKS] * step
    young, level, adults = (
        _by_sex(levels[levels["quantity"] == name]) for name in ("M_0", "M_c", "M_adult")
    )
    start = level_from if young else fit.problem.age_range[0] * step
    end = maturing if adults else fit.problem.age_range[1] * step
    return [
        *[f"{young} at age 0"] * bool(young),
        level + (f" from age {start:.3g} to {end:.3g}" if start < end else f" at age {end:.3g}"),
        *[f"and {adults} from age {mature:.3g}"] * bool(adults),
    ]


def growth_finding(growth: Sensitivity) -> str:
    return (
        "The gap between the sexes rests on their growth curves: an error of 1% in the ratio of "
        f"their L∞ moves it by {abs(growth.gap_per_percent):.2g} a year, beyond the intervals."
    )


def profile_finding(layout: Layout, profile: Profile) -> str:
    level = layout.main_level
    shown = np.flatnonzero(profile.rise <= ALLOWED_RISE)
    if len(shown) < 2:
        shown = np.array([0, len(profile.values) - 1])
    first, last = (layout.values(profile.fits[place])[0][level] for place in shown[[0, -1]])
    rise = np.ptp(profile.rise[shown[0] : shown[-1] + 1])
    wide = profile.values[shown[-1]] >= UNTOLD_FACTOR * profile.values[shown[0]]
    return (
        f"As {rate_in_words(profile.name)} goes from {profile.values[shown[0]]:g} to "
        f"{profile.values[shown[-1]]:g}, {layout.labels[level]} "
        f"{'rises' if last >= first else 'falls'} from {first:.2f} to {last:.2f}, and the negative "
        f"log-likelihood, allowing for noise, changes by {rise:.1f}"
        + (", which is nearly flat." if wide and rise <= ALLOWED_RISE else ".")
        + " Higher rates cannot be ruled out." * bool(shown[-1] < len(profile.values) - 1)
    )


def notes_of(study: Study, fit: Fit, layout: Layout) -> list[str]:
    tags, settings = study.tags, study.settings
    notes = [
        *tags.records.notes,
        *(note for origin in study.curves.origins for note in origin.notes),
        *tags.notes,
        *_left_out(study),
        *study.rates.notes,
    ]
    for given in (
        *study.other_m,
        *(own.origin for own in study.to_score),
        study.samples,
        study.fishing,
    ):
        notes += given.notes if given else ()
    notes += _tag_types(study) + _empty_cohorts(study)
    if undated := tags.records.returns["count"][tags.records.returns["time"].isna()].sum():
        notes.append(f"{undated:,.0f} undated returns were shared among their cohorts' dated ones.")
    if not fit.problem.separates_sexes:
        notes.append(
            "Nothing here separates the sexes; for M by sex, give --sex-ratio or --by sex."
        )
    is_stick = fit.problem.model.smooth is None
    if is_stick and not layout.of_kind("M_0").any():
        notes.append("No data are younger than the first break, so M_0 was not estimated.")
    if is_stick and not layout.of_kind("M_adult").any():
        notes.append("The data lie to one side of maturity, so one level of M, M_c, covers them.")
    if study.samples is not None and study.samples.by_length.any() and study.fishing is None:
        notes.append(
            "The ages behind a sex ratio by length depend on fishing, taken here from the tags. "
            "If tagged fish are fished harder than the stock, give the stock's F as --f-at-age."
        )
    if any(
        setting is not None
        for setting in (settings.shedding, settings.shedding_rate, settings.tag_mortality)
    ):
        losses = zip(tags.tag_types, study.losses.kept, study.losses.rate, strict=True)
        listed = (
            f"{kind} {1 - kept:.3g} at release and {rate:.3g} a year".strip()
            for kind, kept, rate in losses
        )
        notes.append(f"Tag losses: {'; '.join(listed)}.")
    else:
        notes.append("No tag loss was given, so any is counted as M, as is emigration.")
    exact = {
        "losses and any fixed reporting rates (--reporting-se)": not study.input_covariance.any(),
        "growth (--growth-se)": study.rests_on_growth and not study.curves.moved,
    }
    if any(exact.values()):
        names = ", and ".join(name for name, is_exact in exact.items() if is_exact)
        notes.append(f"The intervals take these as exact, until their errors are given: {names}.")
    return list(dict.fromkeys(notes))


def _left_out(study: Study) -> list[str]:
    own = study.tags.records.left_out.iloc[study.tags.unread :]
    listed = [
        f"{row.table}, {round(row.fish, 1):,.10g} fish ({row.reason})"
        for row in (count_reasons(own).itertuples() if len(own) else ())
    ]
    return [f"Left out of the cohorts: {'; '.join(listed)}."] if listed else []


def _tag_types(study: Study) -> list[str]:
    """Listed, so that a misspelt one shows."""
    cohorts, names = study.cohorts, study.tags.tag_types
    returned = cohorts.cells.by_cohort.sum(axis=1)
    totals = (np.bincount(cohorts.tag_type, counts) for counts in (returned, cohorts.released))
    listed = [
        f"'{name}' {back:,.0f} of {out:,.0f}"
        for name, back, out in zip(names, *totals, strict=True)
    ]
    return [f"Returned, by tag type: {listing(listed, most=12)}."] if any(names) else []


def _empty_cohorts(study: Study) -> list[str]:
    empty = study.cohorts.cells.by_cohort.sum(axis=1) == 0
    if not empty.any():
        return []
    names = [
        " ".join([*map(str, others), f"age {age:g}"])
        for *others, age in cohort_keys(study)[empty].itertuples(index=False)
    ]
    return [
        f"No dated return came from {len(names)} of {len(empty)} cohorts "
        f"({study.cohorts.released[empty].sum():,.0f} fish): {listing(names, most=6)}. Each works "
        "back to 0 fish, which widens σ but says nothing of M."
    ]


def _shape_in_words(study: Study, fit: Fit) -> str:
    smooth = fit.problem.model.smooth
    places = smooth.knots if smooth else fit.problem.values[BREAKS]
    ages = ", ".join(f"{age:.3g}" for age in places * study.cohorts.step)
    if smooth is None:
        how = "as given" if study.settings.breaks else "found by a search in whole steps"
        return f"M was a broken stick with breaks at ages {ages} years, {how}."
    if smooth.growth:
        return "M was inversely proportional to length at age (Lorenzen 2022)."
    return (
        f"Log M was a natural cubic spline in log age, with knots at ages {ages} years, and level "
        "beyond them."
    )


def methods_of(study: Study, fit: Fit, uncertainty: Uncertainty, widened: bool) -> str:
    settings, cohorts = study.settings, study.cohorts
    keys = ", ".join(
        ["release age", *(f"release {name}" if name == "year" else name for name in settings.by)]
    )
    terminal = settings.terminal_exploitation
    when = "at their own dates" if cohorts.by_date else "at mid-step"
    text = [
        "Natural mortality was estimated by cohort analysis of tags (Maunder et al. 2010), in "
        f"steps of a {study.tags.timing.step}. Releases formed {len(cohorts.table)} cohorts by "
        f"{keys} and tag type. Each was worked back from its returns, raised for reporting and "
        f"taken {when}, with an exploitation rate of {terminal:g} at its last return, and "
        "fitted to the releases that kept their tags by a normal likelihood with variance "
        "proportional to them.",
        _shape_in_words(study, fit),
    ]
    if study.tags.from_lengths:
        text.append("Release lengths were turned into ages through the growth curve.")
    if study.rests_on_growth and study.curves.moved:
        text.append("The errors of growth were carried by a refit at one sd of each.")
    if study.other_m:
        text.append("Other studies' M was fitted by a normal likelihood with an estimated sd.")
    if study.samples is not None:
        text.append("The share of females was fitted by a weighted binomial likelihood.")
        if study.samples.by_length.any():
            text.append(
                "Length classes contained fish of every age in proportion to their survival, with "
                f"individual L∞ varying by {study.samples.spread:.1%}"
                + (" about each sex's own curve." if study.curves.differ else " about one curve.")
                + f" Errors of {ASSUMED_ERROR:.0%} in that spread and in total mortality were "
                "added to the intervals."
            )
    if study.rates.free:
        text.append(
            f"{len(study.rates.free)} reporting rate(s) were estimated, with a Jacobian term for "
            "the changing scale of the back-calculated numbers added to the likelihood."
        )
    events = uncertainty.events >= FEWEST_EVENTS
    text.append(
        "Intervals came from a sandwich estimator, using each cohort's sampling variance scaled "
        "for overdispersion"
        + f", or a jackknife over {uncertainty.events} release events where that was larger"
        * events
        + ", with the given inputs' errors added by the delta method"
        * bool(study.input_covariance.any())
        + ", and were widened to cover the profile over reporting" * widened
        + "."
    )
    return " ".join(text)
