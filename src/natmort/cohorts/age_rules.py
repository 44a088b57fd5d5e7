"""The rules on the ages and sexes by which fish were put in cohorts."""

import numpy as np

from natmort.biology.classes import weighted_quantile
from natmort.cohorts.releases import BY_LENGTH
from natmort.cohorts.rules import Analysis
from natmort.cohorts.stick import BOTH, FEMALE
from natmort.data.files.headers import split_time_unit
from natmort.inference.rules import Finding, Rulebook, caution, passed

_MUCH_OLDER, _MUCH_OLDER_THAN_LENGTH = 2, 2.5
_MANY_TOO_LONG = 0.05
# Total mortality summed over the usual ages of release. Under 1 in 8,000 fish would live so long.
_OUTLIVED = 9.0

RULES = Rulebook[Analysis]()


@RULES.rule("ages", "the ages of the tagged or the sexed fish are in doubt", mark="ages in doubt")
def ages(found: Analysis) -> Finding:
    tags, samples, cohorts = found.study.tags, found.study.samples, found.study.cohorts
    oldest = (cohorts.oldest + 1) * cohorts.step
    remedy = "Give a --growth curve that suits these fish, or an age for every fish."
    if samples and (sexed := samples.rows["age"].max()) > _MUCH_OLDER * oldest:
        message = f"The sexed fish reach {sexed:g} years of age, and the tagged only {oldest:g}."
        remedy = "If those ages are quarters, head their column age_quarters."
    elif tags.share_too_long > _MANY_TOO_LONG:
        message = f"{tags.share_too_long:.0%} of the releases are too near L∞, or above it, to age."
    else:
        return passed("Nothing puts the ages in doubt.")
    return caution(message, remedy, rows=found.layout.mortality)


@RULES.rule("age unit", "release ages look like quarters or months", mark="ages may be quarters")
def age_unit(found: Analysis) -> Finding | None:
    records, growth = found.study.tags.records, found.study.curves.by_sex[FEMALE]
    header, fish = records.headers.get("age"), records.releases
    if header is None or split_time_unit(header)[1]:
        return None
    fish = fish[~fish[BY_LENGTH]]
    if fish.empty or (fish["age"] % 1).any():
        return None
    young, middle, old = (
        weighted_quantile(fish["age"].to_numpy(), fish["count"].to_numpy(), x)
        for x in (0.05, 0.5, 0.95)
    )
    if growth and "length" in fish and fish["length"].notna().any():
        length = fish["length"].median()
        by_length = max(float(growth.age_at(length)), 0.25)
        doubted = middle > max(_MUCH_OLDER_THAN_LENGTH * by_length, by_length + 2)
        why = f"fish of their typical length, {length:.3g} cm, are {by_length:.2g} years old"
    else:
        z = _z_in_first_year(found)
        doubted = z * (old - young) > _OUTLIVED
        why = f"at the tags' total mortality of {z:.2g} a year, hardly a fish would live so long"
    if not doubted:
        return passed("The release ages can be years.")
    return caution(
        f"Release ages of {young:g} to {old:g} were read as years, but {why}.",
        "Put the unit in the header, as age_quarters, age_months or age_years, and name it, as in "
        "--column release_age=age_quarters.",
        rows=found.layout.mortality,
    )


def _z_in_first_year(found: Analysis) -> float:
    """M and F of the fish in their first year at liberty, on average."""
    cohorts, m = found.study.cohorts, found.fit.state.schedule.m[BOTH]
    rates = np.exp(found.fit.problem.values[cohorts.reporting[cohorts.cells.rate]])
    early = cohorts.cells.liberty < cohorts.steps_a_year
    mean_m = np.average(m[cohorts.age], weights=cohorts.released)
    caught = (cohorts.cells.count / rates)[early].sum() / found.fit.state.back.tagged.sum()
    return float(mean_m - np.log1p(-min(caught * np.exp(mean_m / 2), 0.9)))


@RULES.rule("unsexed fish", "with --by sex, they come back under half as often as the sexed")
def unsexed_fish(found: Analysis) -> Finding | None:
    """Sexes that were filled in at recapture move returns from the unsexed fish to the others."""
    cohorts = found.study.cohorts
    released, returned = (
        np.bincount(cohorts.sex == BOTH, own, 2)
        for own in (cohorts.released, cohorts.cells.by_cohort.sum(axis=1))
    )
    if not released.all():
        return None
    sexed, unsexed = returned / released
    expected = sexed * released[1]
    said = f"{unsexed:.1%} of the unsexed fish came back, and {sexed:.1%} of the sexed."
    if returned[1] >= min(expected / 2, expected - 4 * np.sqrt(expected)):
        return passed(said)
    return caution(
        f"{said} If some were sexed only at recapture, M is too low.",
        "Use only the sexes recorded at release, or drop --by sex.",
    )
