"""Scores of made-up estimators whose bias, spread and coverage are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from natmort.inference.rules import judge
from natmort.simulation.trials import rules, scores


def estimator(bias=1.0, spread=0.2, claimed=0.2, fits=2000):
    estimate = 1.5 * bias * np.exp(stats.norm(0, spread).ppf((np.arange(fits) + 0.5) / fits))
    reach = np.exp(1.96 * claimed)
    columns = {"estimate": estimate, "lower": estimate / reach, "upper": estimate * reach}
    rows = pd.DataFrame(columns).assign(label="M", truth=1.5, se=claimed * estimate, flag="")
    return scores.score_rows(rows)


def spoken(rows, alarms=0, differs=False):
    tests = pd.DataFrame({"p_value": [0.01] * alarms + [0.5] * (200 - alarms)})
    rejections = scores.score_tests(tests.assign(quantity="M", factor="period", differs=differs))
    study = rules.Validation([[]], rows, np.ones(len(rows), dtype=bool), rejections)
    checks = judge(study, rules.VALIDATION).checks
    return {check.name: check.outcome for check in checks if check.outcome != "passed"}


def test_scores_match_the_normal_distribution():
    row = estimator(bias=1.2, claimed=0.1).iloc[0]
    covered = np.diff(stats.norm(np.log(1.2), 0.2).cdf([-0.196, 0.196]))[0]
    assert row[["ratio", "spread", "coverage", "error_ratio"]].tolist() == pytest.approx(
        [1.2, 0.2, covered, 0.5], rel=0.005
    )


@pytest.mark.parametrize(
    ("fault", "checks"),
    [
        ({}, {}),
        ({"bias": 1.15, "claimed": 0.25}, {"bias": "note"}),
        ({"bias": 1.4}, {"bias": "caution"}),
        ({"claimed": 0.12}, {"coverage": "caution"}),
        ({"claimed": 0.4}, {"width": "note"}),
        ({"bias": 1.15, "spread": 0.8, "claimed": 0.8, "fits": 10}, {}),
    ],
)
def test_each_fault_fails_its_own_check_unless_chance_explains_it(fault, checks):
    assert spoken(estimator(**fault)) == checks


def test_false_alarms():
    assert spoken(estimator(), alarms=10) == spoken(estimator(), alarms=40, differs=True) == {}
    assert spoken(estimator(), alarms=40) == {"false alarms": "caution"}


def test_failed_fits_are_counted_with_their_commonest_cause():
    errors = [[None] * 7 + ["no optimum"] * 2 + ["other"], [None] * 10]
    found = judge(rules.Runs(errors), rules.RUNS)
    assert "3 of 20" in found.checks[0].message and "no optimum" in found.checks[0].message
    assert found.marks[0][1].tolist() == [True, False]
