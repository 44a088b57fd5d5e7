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
from natmort.tags.settings import FitSettings

OCEAN = {"ocean": "moving", "releases": 40_000, "events": 20, "release_years": 4, "seed": 1}
FIT = {"classes": "41,51,61,71", "growth": "80.3,0.848", "reporting": 0.58, "follow": "3y"}
TURNS, TIMES_EVENTS = 3, 10


def planned(**ocean):
    fish = natmort.simulate(**OCEAN | ocean).tables["fish"].frame
    settings = FitSettings.parse(FIT | {"tags": fish})
    records = read_tags(settings)
    return read_spec(settings, records).plan_for(records)


def timed_fit(plan):
    """The seconds of a fit with its intervals, and log M with its errors."""
    started = time.perf_counter()
    with one_thread():
        found = estimate(plan)
        rows = [row for row in rate_quantities(found.model, found.fit.parameters) if row.is_m]
        sure = from_curvature(found, rows)
    return time.perf_counter() - started, found, sure


def case_for_tmb(found: TagFit) -> dict:
    """TMB is handed natmort's merged shoals and its starting values, which both favour it."""
    model, layout = found.model, found.model.layout
    shoals, tracks = model.followed.shoals, model.followed.tracks
    problem = pose(model)
    penalty, design = problem.penalty, model.table.matrix.toarray()
    is_time = penalty.rows[penalty.kinds == "time", :-1].any(axis=0)
    observed, seen = np.zeros((2, *layout.shape[:2]))
    observed.flat[problem.counts.cell], seen.flat[problem.counts.cell] = problem.counts.observed, 1
    place = np.where(layout.contexts.at >= 0, tracks.context, 0)[shoals.timeline]
    arrays = {
        "tagged": shoals.tagged,
        "block": shoals.row,
        "place": place + tracks.stage[shoals.route],
        "steps_observed": tracks.steps_observed[shoals.timeline],
        "event": layout.event_of_row,
        "returns": observed,
        "seen": seen.astype(int),
        "m_design": design[::2, ~is_time],
        "f_design": design[1::2, ~is_time],
        "time_design": design[1::2, is_time],
        "walk": penalty.rows[penalty.kinds == "class", :-1][:, ~is_time],
        "first_rates": starting_values(model, problem)[: len(model.blocks)][~is_time],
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
    size = found.model.m.design.size
    gap = np.abs(sure.slopes[:, :size] @ theirs["rates"][:size] - sure.value) / sure.errors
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
            "10 times faster than TMB",
            bool(ratio >= 10),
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
