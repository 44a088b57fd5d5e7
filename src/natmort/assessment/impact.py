"""`impact`: what each M does to reference points, with everything else held the same."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc

from natmort.assessment import impact_wording as wording
from natmort.assessment.equilibrium import HIGHEST_F, LOWEST_F, Stock, age_edges, middles
from natmort.assessment.reference_points import MEANINGS, reference_points, yield_curve
from natmort.assessment.selectivity import Selectivity, current_rates, resolve_selectivity
from natmort.assessment.settings import ImpactSettings
from natmort.assessment.sizes import check_pace, check_priors_growth
from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import PARTS, LifeHistory
from natmort.biology.sexes import FEMALE, MALE
from natmort.errors import InputError
from natmort.inference.ledger import use
from natmort.inference.result import CHOSEN, GIVEN, Check, Result, Table, estimates_table
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict
from natmort.inputs.assessment import NAME as BASELINE
from natmort.inputs.assessment import Assessment
from natmort.inputs.life_history import assessment_of, life_assumptions, read_life_history
from natmort.inputs.mortality import Mortality, Scenario, Where
from natmort.inputs.mortality_sources import check_where, read_mortality
from natmort.inputs.schedules import CarriedDown
from natmort.settings import split_pairs

DRAWS = 1024
MOST_SCENARIOS = 200
# As a cohort analysis flags a value of its profile.
RULED_OUT = "ruled out by the data"
NO_PEAK = "yield has no peak"
_AT_MSY = ("msy_per_recruit", "f_msy", "depletion_msy", "f_multiplier")


@dataclass(frozen=True)
class _Fishing:
    """What every M is tried under."""

    settings: ImpactSettings
    life: LifeHistory
    selectivity: Selectivity
    rates: np.ndarray

    def stock(self, scenario: Scenario | None = None) -> Stock:
        """With the scenario's M: its medians as the first draw, then draws from its errors."""
        growth, maturity, weight = self.life.complete("impact")
        sexes = dict.fromkeys(map(scenario.sex_for, (FEMALE, MALE))) if scenario else {}
        schedules = [scenario.by_sex[sex] for sex in sexes] if scenario else []
        breaks = np.concatenate([self.selectivity.breaks, *(item.breaks for item in schedules)])
        edges = age_edges(growth, self.settings.recruit_age, breaks)
        ages = middles(edges)
        lengths = growth.length_at(ages)
        m = np.ones((1, 1, len(ages)))
        if schedules:
            uncertain = any(item.mean_over(ages[None]).is_uncertain for item in schedules)
            errors = _errors(schedules[0].n_errors, DRAWS if uncertain else 0)
            m = np.clip([item.draw(ages, errors) for item in schedules], 1e-4, 100.0)
        f = self.rates[:, None] * self.selectivity.at(ages)
        return Stock(edges, weight.at(lengths), maturity.at(lengths), f, m, self.settings.steepness)


def assess_impact(given: ImpactSettings) -> Result:
    assessment = assessment_of(given)
    settings, steepness = _with_steepness(given, assessment)
    sources, where = _sources(settings, assessment), split_pairs(settings.where)
    check_where(sources, where)
    life, borrowed = _life_history(settings, sources, assessment)
    growth, _, _ = life.complete("impact")
    selectivity = resolve_selectivity(settings, growth)
    fishing = _Fishing(settings, life, selectivity, current_rates(settings.f, selectivity))
    base = fishing.stock()
    _check_stock(base)
    small = _small_fisheries(settings, selectivity, base)

    scenarios = _scenarios(sources, where, growth)
    if any(isinstance(own, CarriedDown) for item in scenarios for own in item.by_sex.values()):
        use("smallest_fish")
    rows, medians = [], {}
    for scenario in scenarios:
        stock = fishing.stock(scenario)
        rows += _rows(
            scenario, stock, reference_points(stock, small, f_is_current=bool(settings.f)), settings
        )
        medians[scenario.label] = replace(stock, m=stock.m[:, :1].copy())
    order = list(MEANINGS)
    estimates = estimates_table(sorted(rows, key=lambda row: order.index(row["quantity"])))

    ruled_out = estimates["flag"].str.contains(RULED_OUT)
    plausible = estimates if ruled_out.all() else estimates[~ruled_out]
    shown = estimates["source"].isin(_headline_labels(scenarios, set(plausible["source"])))
    names = [name for name, is_small in zip(selectivity.fisheries, small, strict=True) if is_small]
    tables = _tables(medians, estimates)
    if BASELINE in medians and len(medians) > 1:
        title = "Each quantity over its value with the assessment's M"
        tables["against-assessment"] = Table(title, _against_baseline(estimates[shown]), shown=True)
    return Result(
        command="impact",
        estimates=estimates,
        checks=(
            _check_peak(estimates),
            *check_priors_growth(scenarios, growth),
            *(check for source in sources for check in check_pace(source, growth)),
        ),
        converged=all(source.origin.converged for source in sources),
        findings=wording.findings(plausible, names, BASELINE, len(plausible) < len(estimates)),
        assumptions=(
            *([assessment.assumption("m", "baseline", "the present M")] if assessment else ()),
            *life_assumptions(life),
            *wording.assumptions(settings, steepness),
        ),
        notes=(
            *(note for source in sources for note in source.origin.notes),
            *borrowed,
            *life.notes,
            *selectivity.notes,
            *wording.notes(settings, scenarios, names),
        ),
        methods=wording.methods(settings, names, DRAWS),
        references=(wording.HAMPTON,) if names else (),
        tables=tables,
        details={
            "meanings": MEANINGS,
            "current_f": base.apical_f if settings.f else None,
            "shown_rows": np.flatnonzero(shown).tolist(),
        },
        settings={"small": names, "steepness": settings.steepness},
    )


def _with_steepness(
    settings: ImpactSettings, assessment: Assessment | None
) -> tuple[ImpactSettings, str]:
    """And where it came from."""
    if "steepness" in settings.model_fields_set:
        return settings, GIVEN
    if assessment is None:
        return settings, CHOSEN
    value = assessment.take("steepness")
    if value is None or not 0.2 < value <= 1:
        return settings, f"{CHOSEN}, which found none in the assessment"
    return settings.changed(steepness=value), f"from {assessment.source('steepness')}"


def _sources(settings: ImpactSettings, assessment: Assessment | None) -> list[Mortality]:
    if not settings.results:
        raise InputError("RESULT is required: give at least one result, or a value of M")
    several = len(settings.results) > 1
    sources: dict[str, Mortality] = {}
    if assessment:
        if (present := assessment.m()) is None:
            raise InputError(
                f"--assessment: {assessment.lacks('m')}; drop it, and give a table of age and m"
            )
        sources[BASELINE] = present
    for place, given in enumerate(settings.results, 1):
        source = read_mortality(
            given, "RESULT", settings.reading(), label="{}" + f"-{place}" * several
        )
        name = f"{source.name} ({place})" if source.name in sources else source.name
        sources[name] = replace(source, origin=replace(source.origin, name=name))
    carry = settings.smallest_fish == "length-inverse"
    if settings.smallest_fish == "keep":
        use("smallest_fish")
    return [replace(source, carried_down=carry) for source in sources.values()]


def _against_baseline(estimates: pd.DataFrame) -> pd.DataFrame:
    is_baseline = estimates["source"] == BASELINE
    baseline = estimates[is_baseline].set_index("quantity")["estimate"]
    rows = estimates.loc[~is_baseline, ["quantity", "source", "estimate", "lower", "upper"]]
    ratios = rows[["estimate", "lower", "upper"]].div(rows["quantity"].map(baseline), axis=0)
    return rows.assign(**ratios).rename(columns={"estimate": "ratio"}).reset_index(drop=True)


def _scenarios(sources: list[Mortality], where: Where, growth: GrowthCurve) -> list[Scenario]:
    """Each is named by only those factors that tell it from the others of its source."""
    scenarios = []
    for source in sources:
        found = source.scenarios(where, lambda: growth, profiled=True)
        shared = set.intersection(*(set(item.factors.items()) for item in found))
        for item in found:
            own = dict(pair for pair in item.factors.items() if pair not in shared)
            scenarios.append(replace(item, factors=own))
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(
            f"these results contain {len(scenarios)} schedules of M, and the limit is "
            f"{MOST_SCENARIOS}; choose among them with --where"
        )
    return scenarios


def _headline_labels(scenarios: list[Scenario], plausible: set[str]) -> list[str]:
    """Of a profile's many values, only the two ends that the data allow are printed and drawn."""
    ends: dict[str, list[str]] = {}
    for item in scenarios:
        if item.on_profile and item.label in plausible:
            ends.setdefault(item.source.name, []).append(item.label)
    others = [item.label for item in scenarios if not item.on_profile]
    return others + [labels[end] for labels in ends.values() for end in (0, -1)]


def _life_history(
    settings: ImpactSettings, sources: list[Mortality], assessment: Assessment | None
) -> tuple[LifeHistory, list[str]]:
    """One biology for every M. A curve that nothing else gives is the results', if they agree."""
    fallback, holders = {}, {}
    for part in PARTS:
        held = {source.life[part]: source.name for source in sources if part in source.life}
        if held:
            fallback[part], holders[part] = next(iter(held)), list(held.values())
    life = read_life_history(settings, settings.reading(), fallback, assessment)
    lent: dict[str, list[str]] = {}
    for part in life.borrowed:
        if len(holders[part]) > 1:
            raise InputError(
                f"{' and '.join(holders[part][:2])} have different {part} curves, and only M may "
                f"differ here; give --{part} or --stock"
            )
        lent.setdefault(holders[part][0], []).append(part)
    return life, [f"From {name}, for every M: {', '.join(parts)}." for name, parts in lent.items()]


def _check_stock(stock: Stock) -> None:
    if stock.apical_f < 1e-6:
        raise InputError(
            "no fish is ever caught: check --f, and that --selectivity is by years or cm and "
            "reaches these fish"
        )
    if stock.maturity.max() < 0.05:
        raise InputError(
            "--maturity: maturity never reaches 5%, so the stock has no spawners; check that it "
            "is a share by length in cm"
        )


def _small_fisheries(
    settings: ImpactSettings, selectivity: Selectivity, stock: Stock
) -> np.ndarray:
    """A mask, which is empty unless some fisheries catch small fish and others do not."""
    fishes, small = stock.f.max(axis=1) > 0, np.zeros(len(stock.f), dtype=bool)
    if settings.small:
        small[[selectivity.place_of(name, "--small") for name in settings.small]] = True
        if not (fishes & small).any() or not (fishes & ~small).any():
            raise InputError("--small: name some, but not all, of the fisheries that have an F")
    elif fishes.sum() > 1:
        exposure = stock.f[fishes, :-1] * np.diff(stock.edges)
        mean_age = exposure @ stock.edges[:-1] / np.maximum(exposure.sum(axis=1), 1e-300)
        small[np.flatnonzero(fishes)[mean_age.argmin()]] = True
    return small


def _errors(dimensions: int, count: int) -> np.ndarray:
    """A row of zeros, then evenly spread standard normal errors, the same at every run."""
    shares = qmc.Sobol(dimensions, seed=1).random(count) if count else np.empty((0, dimensions))
    return np.vstack([np.zeros(dimensions), ndtri(np.clip(shares, 1e-9, 1 - 1e-9))])


def _rows(
    scenario: Scenario, stock: Stock, points: dict[str, np.ndarray], settings: ImpactSettings
) -> list[dict[str, Any]]:
    ages = middles(stock.edges)
    doubts = [flag for schedule in scenario.by_sex.values() for flag in schedule.flags(ages)]
    reasons = [f"M: {doubt}" for doubt in dict.fromkeys(doubts)]
    reasons += [] if scenario.source.origin.converged else ["the source did not converge"]
    at_limit = (points["f_msy"] > 0.999 * HIGHEST_F) | (points["f_msy"] < 1.001 * LOWEST_F)
    peak = [NO_PEAK] if at_limit[0] else [f"{NO_PEAK} for some M"] * int(at_limit.mean() > 0.025)
    rows = []
    for quantity, values in points.items():
        flags = reasons + (peak if quantity in _AT_MSY or not settings.f else [])
        row = {"quantity": quantity, "source": scenario.label, "estimate": values[0]}
        if len(values) > 1:
            lower, upper = np.quantile(values[1:], [0.025, 0.975])
            row |= {"se": values[1:].std(), "lower": lower, "upper": upper}
        rows.append(row | {"flag": "; ".join(flags)})
    return rows


def _check_peak(estimates: pd.DataFrame) -> Check:
    flat = list(estimates.loc[estimates["flag"].str.contains(NO_PEAK), "source"].unique())
    fault = (
        f"Yield has no peak at an F of {LOWEST_F:g} to {HIGHEST_F:g} per year, for some or all "
        f"values of M in {listing(flat)}. F at MSY there is only the limit of the search."
    )
    remedy = (
        "If F at MSY is high, fish spawn before they are caught: check the selectivity, or lower "
        "--steepness. If it is near zero, so is M."
    )
    return verdict("msy", fault if flat else None, "Yield has a peak for every M.", remedy)


def _tables(stocks: dict[str, Stock], estimates: pd.DataFrame) -> dict[str, Table]:
    f_msy = estimates.loc[estimates["quantity"] == "f_msy", "estimate"]
    apical = np.linspace(0, min(3 * f_msy.max(), HIGHEST_F), 81)
    curves, rates = [], []
    for label, stock in stocks.items():
        values = yield_curve(stock, apical)
        curves.append(pd.DataFrame({"source": label, "f": apical, "yield": values}))
        rates.append(pd.DataFrame({"source": label, "age": stock.edges, "m": stock.m[0, 0]}))
    return {
        "yield-curve": Table(
            "Equilibrium yield in kg per unfished recruit, by F per year at the most fished age",
            pd.concat(curves, ignore_index=True),
        ),
        "m-at-age": Table(
            "M per year from each age on, of females where the sexes differ",
            pd.concat(rates, ignore_index=True),
            bulky=True,
        ),
    }
