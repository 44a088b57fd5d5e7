from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.inference.intervals import power_limits
from natmort.inference.jackknife import jackknife_of
from natmort.tags.estimate import pose, starting_values

SMALL = {"releases": 4000, "events": 10, "release_years": 2}
M = [3, 1.6, 1.2, 1.5, 1.8]


@pytest.fixture(scope="module")
def small(simulated):
    return simulated(**SMALL, fishery_f={"line": "0.3", "seine": "0.6"})


@pytest.fixture(scope="module")
def uneven(simulated):
    return simulated(releases=60000, events=60, event_sd=1.0, m=1.5, f=0.8, seed=4)


@pytest.mark.parametrize(
    "settings",
    [
        {"mixing": 2},
        {"model": "brownie"},
        {"mixing_by": "cohort"},
        {"mixing": 0, "f": "size+fishery"},
        {"m": "spline"},
    ],
    ids=lambda settings: ",".join(settings),
)
def test_derivatives_in_the_effects_match_finite_differences(small, estimated, settings):
    fit = estimated(small, follow="2y", **settings).fit
    problem, rng = fit.problem, np.random.default_rng(1)
    prediction = fit.scores.prediction
    step = rng.normal(size=problem.effects.shape)
    ahead, behind = (
        problem.with_effects(problem.effects + h * step).scores(fit.parameters).prediction.expected
        for h in (1e-6, -1e-6)
    )
    by_cell = np.repeat(
        step.ravel()[problem.clusters.flat], len(ahead) // len(prediction.widths), 0
    )
    slope = np.sum(
        prediction.derivatives(np.arange(len(ahead)))[:, : by_cell.shape[1]] * by_cell, axis=1
    )
    assert slope == pytest.approx((ahead - behind) / 2e-6, rel=1e-4, abs=1e-6)


def test_the_eliminated_gradient_is_that_of_the_profile(small, estimated):
    fit = estimated(small, follow="2y").fit
    rng = np.random.default_rng(2)
    point, way = fit.parameters + rng.normal(0, 0.1, (2, len(fit.parameters)))
    way -= fit.parameters

    def profile(at):
        return replace(fit.problem, bounds=(at, at)).refit(at).optimum.evaluation

    rise = profile(point + 0.05 * way).value - profile(point - 0.05 * way).value
    assert profile(point).gradient @ way == pytest.approx(rise / 0.1, rel=0.01)


def test_the_jackknife_is_near_refits_without_each_event(ocean, estimated):
    found = estimated(ocean, m=1, follow="2y")
    fit, event = found.fit, found.model.layout.event_of_row
    one_step = jackknife_of(fit, event, np.eye(len(fit.parameters))[:1]).moves[:6, 0]
    moves = []
    for left_out in range(6):
        counts = fit.problem.counts.repeated((event != left_out) * 1.0)
        moves.append(replace(fit.problem, counts=counts).refit(fit.parameters).parameters[0])
    moves = np.array(moves) - fit.parameters[0]
    assert one_step == pytest.approx(moves, abs=0.2 * np.abs(moves).max())


def test_a_lasting_difference_between_events_is_measured(uneven, fit_ocean, rows):
    result = fit_ocean(uneven, m=1, f="time")
    effects = result.tables["event-effects"].frame.set_index("effect")["estimate"]
    assert effects["sd lasting"] == pytest.approx(1.0, abs=0.25)
    assert effects[["sd fading", "sd own", "sd survivors", "shared excess"]].abs().max() < 0.2
    assert rows(result)["estimate"].item() == pytest.approx(1.5, rel=0.05)


def test_binned_dates_show_as_an_effect_on_survivors(simulated, fit_ocean, rows):
    fish = simulated(calm=True, m=3, f=1, dates="quarter", releases=100000, events=40)
    result = fit_ocean(fish, m=1, f=1)
    effects = result.tables["event-effects"].frame.set_index("effect")["estimate"]
    # An event's day is uniform in its quarter, and Z is 4, of which mixing F restores a part.
    assert 3 * 0.25 / 12**0.5 * 0.7 < effects["sd survivors"] < 4 * 0.25 / 12**0.5 * 1.2
    assert rows(result)["estimate"].item() == pytest.approx(3, rel=0.06)


def test_effects_cut_the_error_on_fish_that_move():
    sea = {
        "ocean": "moving",
        "patchiness": 1.0,
        "aim": 0.5,
        "releases": 64000,
    }
    errors = []
    for effects in (True, False):
        by_class = {"f": "size+time", "event_effects": effects}
        found = natmort.validate(truth=sea, **by_class, replicates=6, workers=1)
        m = found.tables["replicates"].frame.query("quantity == 'M'")
        errors.append(np.sqrt(np.mean(np.log(m["estimate"] / m["truth"]) ** 2)))
    assert errors[0] < 0.8 * errors[1]


@pytest.mark.parametrize("shift", [-2.0, 1.5])
def test_a_far_start_ends_at_the_same_m(small, estimated, shift):
    found = estimated(small, follow="2y")
    problem = pose(found.model.with_effects(None))
    start = starting_values(found.model.with_effects(None), problem)
    start[:5] += shift
    again = problem.fit(start)
    assert again.optimum.converged
    assert again.parameters[:5] == pytest.approx(found.fit.parameters[:5], abs=0.01)


@pytest.mark.parametrize(
    ("settings", "on"),
    [
        ({}, True),
        ({"event_effects": False}, False),
        ({"smooth": False}, False),
        ({"smooth": False, "event_effects": True}, True),
        ({"likelihood": "multinomial"}, False),
        ({"f": "event"}, False),
        ({"event": "time"}, False),
    ],
)
def test_when_effects_are_on(small, estimated, settings, on):
    assert bool(estimated(small, **{"m": 1, "f": 1, "follow": "2y"} | settings).effects) is on


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ({"likelihood": "negbin"}, "quasi-Poisson"),
        ({"f": "event"}, "remove that"),
        ({"event": "all"}, "3 tagging events"),
    ],
)
def test_effects_that_cannot_be_fitted_are_refused(small, estimated, settings, says):
    with pytest.raises(natmort.InputError, match=says):
        estimated(small, event_effects=True, **settings)


def test_every_method_gives_like_intervals_with_effects(uneven, fit_ocean, rows):
    settings = {"m": 1, "f": 1, "follow": "2y", "replicates": 60}
    widths = [
        np.diff(rows(fit_ocean(uneven, intervals=how, **settings))[["lower", "upper"]]).item()
        for how in ("jackknife", "hessian", "profile", "bootstrap")
    ]
    assert max(widths) < 1.5 * min(widths)


def test_limits_on_the_natural_scale_stop_at_zero():
    logs, reach = np.log([2.0, 2.0, 2.0]), np.array([0.5, 1.5, 1.5])
    lower, upper = np.exp(power_limits(logs, reach, np.array([1.0, 1.0, 0.0])))
    assert lower == pytest.approx([1.0, 0.0, 2 * np.exp(-1.5)])
    assert upper == pytest.approx([3.0, 5.0, 2 * np.exp(1.5)])


def test_an_interval_from_zero_reaches_the_next_commands(simulated, fit_ocean, rows):
    fish = simulated(**SMALL, m=0.08, f=1.5, seed=3)
    result, logged = (
        fit_ocean(fish, m=1, f=1, reporting_se=0.1, log_intervals=x) for x in (False, True)
    )
    (m,), (on_logs,) = rows(result).itertuples(), rows(logged).itertuples()
    assert m.lower == 0 < on_logs.lower
    assert m.estimate < m.upper < on_logs.upper
    assert [own.outcome for own in result.checks if own.name == "precision"] == ["note"]
    exported = natmort.export(result, to="ss3", form="prior")
    assert np.isfinite(exported.estimates[["estimate", "lower", "upper"]]).all(axis=None)


def test_a_table_gives_each_event_its_mixing_period(small, fit_ocean, rows):
    events = sorted(small["event"].unique())
    fit = lambda mixing: fit_ocean(small, m=1, f=1, follow="2y", mixing=mixing)  # noqa: E731
    alike = fit(pd.DataFrame({"event": events, "mixing": "2q"}))
    in_months = fit(pd.DataFrame({"event": events, "Mixing months": 6}))
    assert rows(in_months)["estimate"].item() == rows(alike)["estimate"].item()
    assert rows(alike)["estimate"].item() == pytest.approx(rows(fit(2))["estimate"].item())
    varied = fit(pd.DataFrame({"event": events, "mixing": np.arange(10) % 3}))
    steps = (
        varied.tables["fitted"].frame.query("mixing").groupby("event", observed=False)["step"].max()
    )
    assert steps.fillna(0).tolist() == (np.arange(10) % 3).tolist()
    with pytest.raises(natmort.InputError, match=f"no row for event {events[0]}"):
        fit(pd.DataFrame({"event": events[1:], "mixing": 1}))


def test_new_reporting_needs_no_new_projection(small, estimated):
    rates = pd.DataFrame({"fishery": ["line", "seine"], "reporting": [0.3, 0.7], "se": 0.05})
    found = estimated(small, follow="2y", reporting=rates, mixing=2, event_effects=True)
    model, at = found.model, found.fit.parameters
    moved = model.with_data(model.inputs.moved("reporting", np.array([1.0, -2.0])))
    quick = moved.reported_anew(model, found.fit.scores.prediction, at)
    whole = moved.project(at).prediction
    assert quick.expected == pytest.approx(whole.expected)
    assert quick.by_site() == pytest.approx(whole.by_site())
