"""Expected returns and their derivatives, against plain loops and finite differences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from natmort.biology.classes import Classes
from natmort.biology.growth import VonBertalanffy
from natmort.inference.blocks import Block
from natmort.inference.estimation import CountFit
from natmort.inference.optimiser import hessian
from natmort.tags.estimate import pose
from natmort.tags.prediction.brownie import transition_matrix
from natmort.tags.prediction.model import TaggingLoss, build_model

EDGES = [41, 51, 61, 71]
M, F = np.array([3, 1.6, 1.2, 1.5, 1.8]), np.array([0.8, 1.2, 1, 0.7, 0.5])


def returns_by_loops(lengths, mixing_returns, kept, loss, reporting):
    """One event's returns in 16 quarters, fish by fish and month by month."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    linf, start = 80.3 + 5 * nodes, np.array(lengths)[:, None]

    def quarter(alive, number, mixing_f=None):
        caught = 0
        for month in range(3 * number, 3 * number + 3):
            length = start + np.maximum(linf - start, 0) * -np.expm1(-0.848 * (month + 0.5) / 12)
            size = np.digitize(length, EDGES)
            f = F[size] if mixing_f is None else mixing_f
            z = M[size] + f + loss
            caught += np.sum(alive * f / z * -np.expm1(-z / 12))
            alive = alive * np.exp(-z / 12)
        return alive, caught * reporting

    alive = kept * np.ones_like(start) * weights / weights.sum()
    mixing_f = brentq(lambda f: quarter(alive, 0, f)[1] - mixing_returns, 0, 12, xtol=1e-13)
    expected = []
    for number in range(16):
        alive, returns = quarter(alive, number, mixing_f if number == 0 else None)
        expected.append(returns)
    return expected


def test_attrition_matches_plain_loops(estimated):
    lengths = [35.0] * 20 + [38.0] * 30 + [42.0] * 40 + [47.0] * 10
    returned = [None] * 100
    returned[::10] = ["2010-02-01"] * 4 + ["2010-09-01", "2011-01-20"] + ["2010-03-01"] * 4
    fish = pd.DataFrame(
        {"release_date": "2010-01-15", "release_length": lengths, "recapture_date": returned}
    )
    found = estimated(
        fish, f="size", last=2015, shedding=0.07, tag_mortality=0.1, shedding_rate=0.2, smooth=False
    )
    model, parameters = found.model, np.zeros(10)
    for rate, values, first in ((model.m, M, 0), (model.f, F, 5)):
        places = rate.table()
        parameters[first + rate.rows(places).index[:, 0]] = np.log(values[places.size])
    expected = model.project(parameters).expected.reshape(2, 16)
    for row, own in enumerate((lengths[:50], lengths[50:])):
        assert expected[row] == pytest.approx(returns_by_loops(own, 4, 0.93 * 0.9, 0.2, 0.58))


RATES = pd.DataFrame({"fishery": ["line", "seine"], "reporting": [0.3, 0.7]})
EFFORT = pd.DataFrame({"year": np.arange(2006, 2013), "effort": [3, 4, 2, 5, 6, 1, 2]})


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mixing": 2, "mixing_by": "cohort", "shedding_rate": 0.1},
        {"likelihood": "multinomial", "mixing": 2, "f": "size", "step": "month", "follow": "2y"},
        {"model": "brownie", "likelihood": "negbin", "mixing": 2, "first_step": 0.5},
        {"reporting": RATES, "likelihood": "multinomial", "f": "size:fishery"},
        {"m": "power+programme", "f": "size+effort+season", "effort": EFFORT},
        {"m": "two-stage", "maturity": "logistic:l50=55,slope=0.3"},
        {"m": "age*period", "split": 2007, "length_at_age": [1, 45], "f": "size+year"},
    ],
    ids=lambda settings: ",".join(settings) or "default",
)
def test_gradient_matches_finite_differences(simulated, estimated, settings):
    fisheries = {"line": "0.3", "seine": "0.6"}
    fish = simulated(
        releases=3000, events=6, release_years=2, programmes="A,B", fishery_f=fisheries, undated=0.1
    )
    fit = estimated(fish, **settings).fit
    rng = np.random.default_rng(1)
    point = np.clip(fit.parameters, -3, 3) + rng.normal(0, 0.1, len(fit.parameters))
    for direction in rng.normal(size=(3, len(point))):
        ahead, behind = (fit.problem.objective(point + h * direction).value for h in (1e-5, -1e-5))
        slope = fit.problem.gradient(point) @ direction
        assert slope == pytest.approx((ahead - behind) / 2e-5, rel=1e-5)


def test_mixing_returns_are_matched_unless_capped(ocean, estimated):
    found = estimated(ocean, mixing=2, reporting=0.3, event_effects=False)
    layout, projection = found.model.layout, found.model.project(found.fit.parameters)
    observed = np.zeros(layout.shape)
    counts = layout.counts(found.model.returns, with_mixing=True)
    observed.flat[counts.cell] = counts.observed
    miss = (observed - projection.expected.reshape(layout.shape))[:, :2, 0]
    assert projection.capped.any()
    assert abs(miss[~projection.capped]).max() < 1e-8
    assert (miss[projection.capped] > 0).all()


def test_yellowfin_transitions_are_the_papers():
    sizes = Classes(tuple(range(41, 102, 10)), 36.0)
    spread = f"{9.23 * np.exp(-0.38)}@41.03,{9.23 * np.exp(0.38)}@153.98"
    matrix = transition_matrix(sizes, VonBertalanffy(158.9, 0.349), 0.25, 0.0, spread)
    assert matrix[4, 4:7] == pytest.approx([0.332, 0.424, 0.152], abs=5e-4)
    assert matrix.sum(axis=1) == pytest.approx(1)


def test_default_transition_spread_has_its_closed_form():
    sizes, growth = Classes(tuple(EDGES), 37.0), VonBertalanffy(80.3, 0.848)
    kept = np.exp(-0.848 / 4)
    sd = np.sqrt(100 / 12 * kept**2 + 25 * (1 - kept) ** 2)
    by_default = transition_matrix(sizes, growth, 0.25, 5.0)
    assert by_default == pytest.approx(transition_matrix(sizes, growth, 0.25, 5.0, str(sd)))


def halved_in_the_third_step(layout, inputs):
    offset = np.zeros((len(layout.cohorts.event.labels), layout.shape[1]))
    offset[:, 2] = np.log(0.5)
    return offset


@pytest.mark.parametrize("model", ["attrition", "brownie"])
def test_loss_at_tagging_and_an_offset_on_f(simulated, estimated, model):
    fish = simulated(releases=3000, events=4, release_years=1)
    found = estimated(fish, model=model, mixing=0, event_effects=False)
    plain, at = found.model, found.fit.parameters
    length = plain.layout.cohorts.length
    design = np.column_stack([np.ones(len(length)), np.maximum(45 - length, 0) / 10])
    block = Block("loss", np.full(2, -9.0), np.zeros(2))
    lossy = plain.with_loss(TaggingLoss(block, design))
    before = plain.project(at).expected
    assert lossy.project(np.r_[at, -0.3, 0]).expected == pytest.approx(before * np.exp(-0.3))

    shifted = replace(lossy, f_offset=halved_in_the_third_step)
    after = shifted.project(np.r_[at, 0, 0]).expected
    before, after = (
        cells.reshape(plain.layout.shape).sum(axis=(0, 2)) for cells in (before, after)
    )
    assert after[:2] == pytest.approx(before[:2])
    assert 0.5 < after[2] / before[2] < 0.6 and after[3] > before[3]

    problem, point = pose(shifted), np.r_[at, -0.3, -0.5]
    for direction in np.random.default_rng(1).normal(size=(3, len(point))):
        ahead, behind = (problem.objective(point + h * direction).value for h in (1e-5, -1e-5))
        assert problem.gradient(point) @ direction == pytest.approx((ahead - behind) / 2e-5, 1e-5)


@pytest.mark.parametrize(
    "settings",
    [
        {"likelihood": "negbin", "mixing": 2, "shedding_rate": 0.1, "first_step": 0.5, "f": "size"},
        {"likelihood": "multinomial", "mixing": 2, "reporting": 0.25, "m": "power"},
        {"likelihood": "multinomial", "mixing": 0, "m": "two-stage", "f": "size+year"},
    ],
    ids=["negbin", "capped", "two-stage"],
)
def test_the_exact_brownie_hessian_matches_finite_differences(simulated, estimated, settings):
    fish = simulated(releases=6000, events=6, release_years=2, undated=0.1, event_sd=1.0)
    maturity = {"maturity": "logistic:l50=55,slope=0.3"} if settings.get("m") == "two-stage" else {}
    # Pooled events give blocks of several dates.
    found = estimated(fish, model="brownie", event="all", **settings | maturity)
    plan = replace(
        found.plan, settings=found.plan.settings.changed(likelihood=settings["likelihood"])
    )
    problem = pose(build_model(plan))
    point = problem.blocks.joined({x: np.clip(found.fit.block(x), -3, 3) + 0.05 for x in "MF"})
    fit = CountFit(problem, replace(found.fit.optimum, parameters=point))
    assert problem.model.bend(point, fit.scores.prediction.expected) is not None
    assert fit.hessian == pytest.approx(hessian(problem.gradient, point), rel=1e-4, abs=1e-3)
