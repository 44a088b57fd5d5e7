"""`impact`: what each M does to reference points, with everything else held the same."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.assessment import growth_rules
from natmort.assessment import impact_wording as wording
from natmort.assessment import trials as trying
from natmort.assessment.equilibrium import HIGHEST_F, Stock
from natmort.assessment.fishing import Fishing, read_fishing
from natmort.assessment.reference_points import MEANINGS, yield_curve
from natmort.assessment.settings import ImpactSettings
from natmort.assessment.smallest_fish import carried_down_by_age, is_carried
from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import GROWTH_ERRORS, PARTS, LifeHistory
from natmort.errors import InputError
from natmort.inference.result import CHOSEN, GIVEN, Result, Table, estimates_table
from natmort.inference.rules import judge
from natmort.inputs import assessment as assessment_input
from natmort.inputs.assessment import NAME as BASELINE
from natmort.inputs.assessment import Assessment
from natmort.inputs.growth import read_growth
from natmort.inputs.life_history import life_assumptions, read_life_history
from natmort.inputs.mortality import Mortality, Scenario, Where
from natmort.inputs.mortality_sources import check_where, read_mortality
from natmort.settings import split_pairs

RULEBOOKS = (trying.RULES, trying.OF_THE_BASELINE, growth_rules.RULES, assessment_input.RULES)
MOST_SCENARIOS = 200


def assess_impact(given: ImpactSettings) -> Result:
    assessment = Assessment.of(given)
    settings, steepness = _with_steepness(given, assessment)
    sources, where = _sources(settings, assessment), split_pairs(settings.where)
    check_where(sources, where)
    life, borrowed = _life_history(settings, sources, assessment)
    growth, _, _ = life.complete("impact")
    fishing = read_fishing(settings, life, assessment, where)
    conditions = trying.Conditions(settings, life, fishing)
    base = conditions.stock()
    _check_stock(base)
    small = _small_fisheries(settings, fishing, base)

    scenarios, *moved = (_scenarios(sources, where, own) for own in (growth, *life.growth_errors))
    if any(map(is_carried, scenarios)):
        settings.usage.use("smallest_fish")
    trials = [
        conditions.trial(own, rest, small) for own, *rest in zip(scenarios, *moved, strict=True)
    ]
    rows = [row for own in trials for row in own.rows(f_is_current=fishing.is_current)]
    estimates = estimates_table(sorted(rows, key=lambda row: list(MEANINGS).index(row["quantity"])))

    allowed = [own for own in trials if trying.RULED_OUT not in own.marks] or trials
    labels = {own.scenario.label for own in allowed}
    shown = estimates["source"].isin(_headline_labels(scenarios, labels))
    names = [name for name, is_small in zip(fishing.fisheries, small, strict=True) if is_small]
    tables = _tables({own.scenario.label: own.stock for own in trials}, estimates)
    if assessment:
        title = "Each quantity over its value with the assessment's M"
        tables["against-assessment"] = Table(title, _against_baseline(estimates[shown]), shown=True)
    checks = [
        *(assessment.checks if assessment else ()),
        *(check for source in sources for check in source.origin.doubts),
        *life.doubts,
        *judge(_ageing(sources, scenarios, growth), growth_rules.RULES).checks,
        *judge(trials, trying.RULES).checks,
    ]
    if fishing.f_multiplier:
        both = float(trials[0].points["f_multiplier"][0]), fishing.f_multiplier
        checks += judge(both, trying.OF_THE_BASELINE).checks
    plausible = estimates[estimates["source"].isin(labels)]
    return Result(
        command="impact",
        estimates=estimates,
        checks=tuple(dict.fromkeys(checks)),
        converged=all(source.origin.converged for source in sources),
        findings=wording.findings(
            plausible, names, fishing.f_multiplier, len(allowed) < len(trials)
        ),
        assumptions=(
            *([assessment.assumption("m", "baseline", "the present M")] if assessment else ()),
            *life_assumptions(life),
            *fishing.assumptions,
            *wording.assumptions(settings, steepness),
        ),
        notes=(
            *(note for source in sources for note in source.origin.notes),
            *borrowed,
            *life.notes,
            *fishing.notes,
            *wording.notes(conditions, scenarios, names),
        ),
        methods=wording.methods(conditions, names),
        references=(wording.HAMPTON,) if names else (),
        tables=tables,
        details={
            "meanings": MEANINGS,
            "current_f": base.apical_f if fishing.is_current else None,
            "shown_rows": np.flatnonzero(shown).tolist(),
            "uncertain": wording.uncertain(life),
        },
        settings={"small": names, "steepness": settings.steepness},
    )


def _ageing(
    sources: list[Mortality], scenarios: list[Scenario], growth: GrowthCurve
) -> growth_rules.Ageing:
    """A prior's M by age came from its own curve, which `growth` cannot replace."""
    shaped = {own.source.name: own for own in scenarios if own.adult and not own.is_constant}
    remedy, pairings = "Run 'natmort prior' again with the same growth or assessment.", []
    for name, scenario in shaped.items():
        ages = np.linspace(*next(iter(scenario.by_sex.values())).covered or (0.0, 10.0), 40)
        own = read_growth(scenario.source.life["growth"]).curve
        pairings.append(growth_rules.Pairing(name, own, growth, ages, remedy))
    return growth_rules.Ageing(sources, growth, pairings)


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
        return settings, f"{CHOSEN}, since {assessment.lacks('steepness')}"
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
            given, "RESULT", settings.reading(), label=f"{{}}-{place}" if several else "{}"
        )
        name = f"{source.name} ({place})" if source.name in sources else source.name
        sources[name] = replace(source, origin=replace(source.origin, name=name))
    carry = settings.smallest_fish == "length-inverse"
    if settings.smallest_fish == "keep":
        settings.usage.use("smallest_fish")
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
            item = carried_down_by_age(item, lambda: growth) if source.carried_down else item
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
    errors = (own.life[GROWTH_ERRORS] for own in sources if GROWTH_ERRORS in own.life)
    fallback[GROWTH_ERRORS] = next(errors, "")
    life = read_life_history(settings, settings.reading(), fallback, assessment, exact=True)
    settings.usage.use("growth_se")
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


def _small_fisheries(settings: ImpactSettings, fishing: Fishing, stock: Stock) -> np.ndarray:
    """A mask, which is empty unless some fisheries catch small fish and others do not."""
    fishes, small = stock.f.max(axis=1) > 0, np.zeros(len(stock.f), dtype=bool)
    if settings.small:
        small[[fishing.place_of(name, "--small") for name in settings.small]] = True
        if not (fishes & small).any() or not (fishes & ~small).any():
            raise InputError("--small: name some, but not all, of the fisheries that have an F")
    elif fishes.sum() > 1:
        exposure = stock.f[fishes, :-1] * np.diff(stock.edges)
        mean_age = exposure @ stock.edges[:-1] / np.maximum(exposure.sum(axis=1), 1e-300)
        small[np.flatnonzero(fishes)[mean_age.argmin()]] = True
    return small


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
