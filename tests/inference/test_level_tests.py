import numpy as np
import pytest
from scipy import sparse
from scipy.stats import chi2_contingency, kstest

from natmort.inference.level_tests import Scored, indicators


def binomial(tried, won, stratum, event=None):
    """A model with one chance for each stratum."""
    share = (np.bincount(stratum, won) / np.bincount(stratum, tried))[stratum]
    slopes = sparse.csr_array(indicators(stratum))
    return Scored(won - tried * share, tried * share * (1 - share), slopes, event=event)


def test_large_groups_give_pearsons_test_and_their_own_spread():
    tried, won = np.full(3, 1e5), np.array([30_000, 30_400, 29_500])
    test = binomial(tried, won, np.zeros(3, dtype=int)).test(np.arange(3))
    expected = chi2_contingency([won, tried - won])
    assert (test.statistic, test.freedom) == pytest.approx((expected.statistic, 2), rel=1e-3)
    logits = np.log(won / (tried - won))
    assert test.spread == pytest.approx(logits.std() * np.sqrt(1 - 2 / test.statistic), rel=0.01)


def test_a_factor_that_the_model_has_is_never_real():
    stratum = np.array([0, 0, 1, 1])
    assert (
        binomial(np.full(4, 500), np.array([50, 60, 300, 310]), stratum).test(stratum).p_value == 1
    )


def test_one_fish_cannot_make_a_rare_level_real():
    scored = binomial(np.array([5000, 1]), np.array([25, 1]), np.zeros(2, dtype=int))
    assert not scored.real_terms({"rare": np.arange(2)})


def test_events_that_share_their_luck_give_even_p_values():
    rng, event, p_values = np.random.default_rng(1), np.arange(24), []
    for _ in range(150):
        won = rng.binomial(400, rng.beta(6, 14, 24))
        p_values.append(binomial(np.full(24, 400), won, 0 * event, event).test(event % 3).p_value)
    assert kstest(p_values, "uniform").pvalue > 0.01
