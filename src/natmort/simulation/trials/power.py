"""`power`: what a planned programme could detect."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.steps import date_span
from natmort.errors import InputError
from natmort.inference.formula import formula_text, names_in
from natmort.inference.many_fits import Outcome, run_many
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.rules import Rulebook, judge
from natmort.simulation.ocean import Ocean
from natmort.simulation.settings import given_values
from natmort.simulation.simulate import THINNING, describe_ocean
from natmort.simulation.trials import scores as scoring
from natmort.simulation.trials.replicate import Replicate, gather, run_replicate
from natmort.simulation.trials.rules import DESIGNS, RUNS, Designs
from natmort.simulation.trials.settings import AnalysisSettings, PowerSettings
from natmort.simulation.trials.trial import (
    Trial,
    date_label,
    fit_to_copy,
    make_trial,
)
from natmort.simulation.trials.true_ocean import ocean_of, read_truth, resized
from natmort.simulation.trials.true_values import row_labels
from natmort.simulation.trials.validate import span

RULEBOOKS: tuple[Rulebook[Any], ...] = (DESIGNS, RUNS)
RELEASES, EVENTS = (7_500, 20_000, 60_000), (16, 48)
WANTED_POWER = 0.8
Design = tuple[int, int]


def power_study(settings: PowerSettings) -> Result:
    settings.usage.override("log_intervals", "power shows no interval of M")
    base = _trial_with_change(settings)
    designs = _designs(settings, base.ocean)
    trials = [replace(base, ocean=resized(base.ocean, *design)) for design in designs]
    count = len(designs) * settings.replicates
    outcomes = run_many(_run_design, trials, count, settings, "Simulated fits")
    by_design = {design: outcomes[place :: len(designs)] for place, design in enumerate(designs)}
    # Stops here if no fit at all worked.
    gather(outcomes, "tests")
    estimates = estimates_table(_power_row(*item) for item in by_design.items())
    worked = {key: own for key, own in by_design.items() if any(o.error is None for o in own)}
    precision = pd.concat([_precision(*item) for item in worked.items()], ignore_index=True)
    errors = [[outcome.error for outcome in own] for own in by_design.values()]
    labels = [f"{fish:,} fish in {events} events" for fish, events in designs]
    doubted = np.array([_misses_change(own) for own in by_design.values()])
    judgement = judge(Designs(errors, labels, doubted), *RULEBOOKS)
    judgement.mark_rows(estimates)
    split = base.spec.settings.split[0]
    return Result(
        command="power",
        estimates=estimates,
        checks=(*base.checks, *judgement.checks),
        findings=_findings(estimates, settings.change),
        notes=(
            *base.notes,
            f"M changes by a factor of {settings.change:g} from {split}. Power is the share of "
            "programmes whose test of change finds that at p < 0.05; a failed fit finds nothing.",
            "Precision is the sd of log M about the truth, averaged over the two periods: about "
            "the coefficient of variation.",
        ),
        methods=(
            f"{describe_ocean(base.ocean)} M was multiplied by {settings.change:g} from {split}. "
            f"For each number of releases and events, {settings.replicates:,} programmes were "
            f"fitted with log M as {base.spec.settings.m}, and the period was tested at p = "
            "0.05."
        ),
        references=(THINNING,),
        tables={
            "precision": Table("Precision of M", _wide(precision), shown=True),
            "tests": Table("Every replicate's tests of change", _tests(worked), bulky=True),
        },
        details={"change": settings.change, "precision": precision.to_dict("list")},
    )


def _run_design(trials: list[Trial], index: int, rng: np.random.Generator) -> Replicate:
    # The designs take turns, so that the time remaining is judged from all of them.
    return run_replicate(trials[index % len(trials)], index, rng)


def _trial_with_change(settings: PowerSettings) -> Trial:
    for name in sorted(read_truth(settings).keys() & {"m_change", "split", "releases", "events"}):
        flag = "change" if name == "m_change" else name
        raise InputError(f"--truth {name.replace('_', '-')}: give that as --{flag}")
    copied = fit_to_copy(settings)
    unchanged = ocean_of(settings, copied)
    given = (copied.analysis if copied else {}) | given_values(settings, AnalysisSettings)
    dates = given.get("split") or (date_label(_halfway(unchanged)),)
    if len(dates) > 1:
        raise InputError("--split: power is for one change; give one date")
    # A trial with no change shows what the defaults, a preset or a copied fit make of the model.
    values = {name: getattr(settings, name) for name in settings.model_fields_set}
    spec = make_trial(PowerSettings.parse(values | {"split": dates}), copied).spec
    terms, split_by = spec.formulas.m, spec.settings.split_by
    if "period" not in names_in(terms):
        terms = (*terms, ("period",))
    # The truth may differ from what the fits assume.
    true_split = {} if "split_by" in read_truth(settings) else {"split_by": split_by}
    return make_trial(
        settings.changed(m=formula_text(terms), split=dates, split_by=split_by),
        copied,
        m_change=settings.change,
        split=date_span(dates[0], "--split")[0],
        **true_split,
    )


def _halfway(ocean: Ocean) -> float:
    """The start of the quarter that is halfway through the releases."""
    middle = ocean.start + ocean.settings.release_years / 2
    if ocean.design is not None:
        middle = float(ocean.design.releases.groupby("event", observed=True)["time"].min().median())
    step = max(ocean.time_bin, 0.25)
    return round(middle / step) * step


def _designs(settings: PowerSettings, ocean: Ocean) -> list[Design]:
    releases: tuple[float, ...] = RELEASES
    events: tuple[float, ...] = EVENTS
    if ocean.design is not None:
        batches = ocean.design.releases
        releases = tuple(float(f"{batches['count'].sum() * n:.2g}") for n in (0.5, 1, 2))
        events = (batches["event"].nunique(),)
    pairs = product(settings.events or events, settings.releases or releases)
    return [(int(fish), int(count)) for count, fish in pairs]


def _power_row(design: Design, outcomes: list[Outcome]) -> dict[str, object]:
    tests = [outcome.value.tests for outcome in outcomes if outcome.error is None]
    p_values = [own.query("quantity == 'M' and factor == 'period'")["p_value"] for own in tests]
    share = sum((own < scoring.SIGNIFICANCE).any() for own in p_values) / len(outcomes)
    lower, upper = scoring.share_interval(np.array(share), np.array(len(outcomes)))
    return {
        "quantity": "power",
        "events": design[1],
        "releases": design[0],
        "estimate": share,
        "se": np.sqrt(share * (1 - share) / len(outcomes)),
        "lower": float(lower),
        "upper": float(upper),
    }


def _precision(design: Design, outcomes: list[Outcome]) -> pd.DataFrame:
    rows = gather(outcomes, "estimates").query("quantity == 'M' and truth > 0")
    errors = np.log(rows["estimate"].clip(1e-12) / rows["truth"])
    label = row_labels(rows.drop(columns=["replicate", "label", "period"], errors="ignore"))
    by_fit = errors.groupby([label, rows["replicate"]], sort=False).mean()
    spread = np.sqrt((by_fit**2).groupby(level=0, sort=False).mean())
    columns = {"events": design[1], "releases": design[0], "label": spread.index}
    return pd.DataFrame(columns | {"precision": spread.to_numpy()})


def _tests(by_design: dict[Design, list[Outcome]]) -> pd.DataFrame:
    frames = {design: gather(outcomes, "tests") for design, outcomes in by_design.items()}
    return (
        pd.concat(frames, names=["releases", "events", None])
        .reset_index([0, 1])
        .reset_index(drop=True)
    )


def _wide(precision: pd.DataFrame) -> pd.DataFrame:
    table = precision.pivot(index=["events", "releases"], columns="label", values="precision")
    return table[precision["label"].unique()].round(3).rename_axis(columns=None).reset_index()


def _misses_change(outcomes: list[Outcome]) -> bool:
    """Power means little where the test's own intervals do not hold."""
    if all(outcome.error is not None for outcome in outcomes):
        return False
    scores = scoring.score_rows(gather(outcomes, "estimates").query("quantity == 'M_ratio'"))
    return bool(scoring.faults(scores)["intervals miss"].any())


def _findings(estimates: pd.DataFrame, change: float) -> tuple[str, ...]:
    if change == 1:
        return (f"With no change in M, false alarms were {span(estimates['estimate'], '.0%')}.",)
    what = f"a {abs(change - 1):.0%} {'rise' if change > 1 else 'fall'} in M"
    findings = []
    for events, rows in estimates.groupby("events"):
        enough = rows[rows["estimate"] >= WANTED_POWER]
        row = enough.iloc[0] if len(enough) else rows.iloc[-1]
        how = "the fewest tried that reach" if len(enough) else "the most tried, and short of"
        findings.append(
            f"With {events} events, {row['releases']:,} fish detect {what} {row['estimate']:.0%} "
            f"of the time: {how} {WANTED_POWER:.0%}."
        )
    return tuple(findings)
