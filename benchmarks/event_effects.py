"""The default model, with its event effects, beside the same model in TMB, each on one core."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import ONE_THREAD, Measurement, print_measurements, run_process

import natmort
from natmort.data.tags import read_tags
from natmort.inference.many_fits.job import one_thread
from natmort.tags.estimate import TagFit, estimate, pose, starting_values
from natmort.tags.findings.summaries import rate_quantities
from natmort.tags.findings.uncertainty import from_curvature
from natmort.tags.planning.spec import read_spec
from natmort.tags.prediction.event_effects import FADING
from natmort.tags.prediction.loss import LOSS
from natmort.tags.settings import FitSettings

OCEAN = {"ocean": "moving", "releases": 20_000, "events": 12, "release_years": 3, "seed": 1}
FIT = {"growth": "80.3,0.848", "reporting": 0.58, "follow": "3y", "event_effects": True}
TURNS, TIMES_EVENTS = 3, 10


def planned(**ocean):
    fish = natmort.simulate(**OCEAN | ocean).tables["fish"].frame
    settings = FitSettings.parse(FIT | {"tags": fish})
    records = read_tags(settings)
    return read_spec(settings, records).plan_for(records)


def timed_fit(plan):
    """The CPU seconds of a fit with its intervals, and log M with its errors."""
    started = time.process_time()
    with one_thread():
        found = estimate(plan)
        rows = [row for row in rate_quantities(found.model, found.fit.parameters) if row.is_m]
        sure = from_curvature(found, rows)
    return time.process_time() - started, found, sure


def kinds_of(found: TagFit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The parameters of the rates' levels, of their curves and times, and of loss at tagging."""
    model = found.model
    rates = np.arange(model.table.matrix.shape[1])
    is_random = found.fit.problem.penalty.rows[:, rates].any(axis=0)
    return rates[~is_random], rates[is_random], np.r_[model.blocks.place(LOSS)]


def case_for_tmb(found: TagFit) -> dict:
    """TMB is handed natmort's merged shoals and its starting values, which both favour it."""
    model, layout, tracks = found.model, found.model.layout, found.model.followed.tracks
    problem, (fixed, random, lost) = pose(model), kinds_of(found)
    rows, design = problem.penalty.rows, model.table.matrix.toarray()
    # A shoal holds fish of several lengths, so its loss is taken as log-linear about the optimum.
    shoals, shifts = model.start(found.fit.parameters)
    before_loss = shoals.tagged * np.exp(-shifts.tagged_slopes @ found.fit.parameters[lost])
    observed, seen = np.zeros((2, *layout.shape[:2]))
    observed.flat[problem.counts.cell], seen.flat[problem.counts.cell] = problem.counts.observed, 1
    place = np.where(layout.contexts.at >= 0, tracks.context, 0)[shoals.timeline]
    arrays = {
        "tagged": before_loss,
        "loss_design": shifts.tagged_slopes,
        "loss_penalty": rows[rows[:, lost].any(axis=1)][:, lost],
        "block": shoals.row,
        "place": place + tracks.stage[shoals.route],
        "steps_observed": tracks.steps_observed[shoals.timeline],
        "event": layout.event_of_row,
        "returns": observed,
        "seen": seen.astype(int),
        "offset": model.table.offset.ravel(),
        "level_design": design[:, fixed],
        "random_design": design[:, random],
        "penalty": rows[rows[:, random].any(axis=1)][:, random],
        "first_levels": starting_values(model, problem)[fixed],
        "first_mixing": problem.model.effects[:, 0],
    }
    numbers = {"reporting": FIT["reporting"], "substep_years": 1 / 12, "fading": FADING}
    return {name: values.tolist() for name, values in arrays.items()} | numbers


def measure() -> list[Measurement]:
    plan = planned()
    _, found, sure = timed_fit(plan)
    with tempfile.TemporaryDirectory() as build:
        case = Path(build, "case.json")
        case.write_text(json.dumps(case_for_tmb(found)))
        script = Path(__file__).with_suffix(".R")
        theirs = run_process("Rscript", script, case, build, env=ONE_THREAD).json()
    seconds = np.median([timed_fit(plan)[0] for _ in range(TURNS)])
    ratio = theirs["fit_s"] / seconds
    parameters = np.zeros(len(found.fit.parameters))
    for own, name in zip(kinds_of(found), ("levels", "curves", "loss"), strict=True):
        parameters[own] = theirs[name]
    gap = np.abs(sure.slopes @ (parameters - found.fit.parameters)) / sure.errors
    more = planned(events=OCEAN["events"] * TIMES_EVENTS, releases=OCEAN["releases"] * TIMES_EVENTS)
    growth = np.median([timed_fit(more)[0] / timed_fit(plan)[0] for _ in range(TURNS)])
    return [
        Measurement(
            "default fit of fish that move: M beside TMB's",
            f"differs by {gap.max():.2f} standard errors at most (dispersion "
            f"{found.dispersion:.2f})",
            "at most 0.5",
            bool(gap.max() <= 0.5),
        ),
        Measurement(
            "that fit with errors, warm",
            f"{seconds:.2g} s; TMB {theirs['fit_s']:.3g} s: {ratio:.0f} times faster",
            "100 times faster than TMB",
            bool(ratio >= 100),
        ),
        Measurement(
            "the same with ten times the events and fish",
            f"{growth:.1f} times as long",
            "at most 12",
            bool(growth <= 12),
        ),
    ]


if __name__ == "__main__":
    print_measurements(measure())
