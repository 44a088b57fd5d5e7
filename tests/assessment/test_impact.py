import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import natmort
from natmort import InputError
from natmort.inference.result import Check

LINF, K, T0, A = 80.0, 0.5, -0.2, 2e-5
BIOLOGY = {"growth": (LINF, K, T0), "weight": (A, 3), "maturity": "logistic:l50=50,slope=0.3"}
TWO_FISHERIES = pd.DataFrame(
    {"age": [0.5, 1, 2], "fishery": ["net", "net", "hook"], "selectivity": [1, 0, 1]}
)


def impact(*sources, **options):
    return natmort.impact(*sources, **BIOLOGY | {"selectivity": "knife-edge:age=1"} | options)


def values(result, column="estimate"):
    return result.estimates.set_index("quantity")[column]


def beverton_holt(m, f, first, k=K, recruit_age=0.0):
    """Their yield per recruit, for cubic weight and knife-edge selection."""
    terms = (
        sign * np.exp(-n * k * (first - T0)) / (f + m + n * k)
        for n, sign in enumerate([1, -3, 3, -1])
    )
    return f * np.exp(-m * (first - recruit_age)) * A * LINF**3 * sum(terms)


def weight(age):
    return A * (LINF * (1 - np.exp(-K * (age - T0)))) ** 3


def spawners(m, f, first=1.0):
    def at(age):
        mature = 1 / (1 + np.exp(-0.3 * ((weight(age) / A) ** (1 / 3) - 50)))
        return np.exp(-m * age - f * max(age - first, 0)) * weight(age) * mature

    return quad(at, 0, 200, points=[first, 2, 10])[0]


@settings(derandomize=True, max_examples=25, deadline=None)
@given(m=st.floats(0.05, 2), f=st.floats(0.02, 3), first=st.floats(0.3, 6), k=st.floats(0.1, 1.5))
def test_yield_per_recruit_matches_the_closed_form(m, f, first, k):
    edge = f"knife-edge:age={first!r}"
    result = impact(m, f=f, selectivity=edge, growth=(LINF, k, T0), recruit_age=0.25)
    expected = beverton_holt(m, f, first, k, 0.25)
    assert values(result)["yield_per_recruit"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("steepness", [0.3, 0.8, 1.0])
def test_msy_matches_direct_integration(steepness):
    m, unfished = 0.4, spawners(0.4, 0)
    alpha, beta = (
        4 * steepness / (1 - steepness + 1e-12),
        (5 * steepness - 1) / (1 - steepness + 1e-12),
    )

    def recruits(f):
        ratio = spawners(m, f) / unfished
        return (alpha * ratio - 1) / (beta * ratio)

    best = minimize_scalar(lambda f: -beverton_holt(m, f, 1) * recruits(f), bounds=(0, 1.5))
    expected = {
        "yield_per_recruit": beverton_holt(m, 0.2, 1),
        "ssb_per_recruit": spawners(m, 0.2),
        "spr": spawners(m, 0.2) / unfished,
        "msy_per_recruit": -best.fun,
        "f_msy": best.x,
        "depletion_msy": recruits(best.x) * spawners(m, best.x) / unfished,
        "f_multiplier": best.x / 0.2,
    }
    found = values(impact(m, f=0.2, steepness=steepness))
    assert found.to_dict() == pytest.approx(expected, rel=1e-3)


def test_the_cost_of_small_fish_and_how_their_own_m_dampens_it(result_with):
    def loss(source):
        result = impact(source, selectivity=TWO_FISHERIES, f={"net": 0.6, "hook": 0.3})
        assert result.settings["small"] == ["net"]
        return values(result)["yield_lost_per_tonne"]

    caught = quad(lambda age: 0.6 * np.exp(-0.4 * age - 0.6 * (age - 0.5)) * weight(age), 0.5, 1)[0]
    assert loss(0.4) == pytest.approx(
        beverton_holt(0.4, 0.3, 2) * (1 - np.exp(-0.3)) / caught, 1e-3
    )
    # Of the fish that the nets spare, a further exp(−2 × .5) survive the second year.
    dying = result_with({"age": [0, 1, 1.5], "estimate": [0.4, 2.4, 0.4]}, log_sd=0)
    assert loss(dying) == pytest.approx(loss(0.4) / np.e, rel=1e-4)


def test_intervals_are_those_of_m_carried_through():
    prior = natmort.prior(max_age=15)
    result, m = impact(prior, f=0.3), prior.estimates.iloc[0]
    for end, other in (("lower", "upper"), ("upper", "lower")):
        expected = beverton_holt(m[other], 0.3, 1)
        assert values(result, end)["yield_per_recruit"] == pytest.approx(expected, rel=0.01)
    assert values(impact(0.36, f=0.3), "lower").isna().all()


def test_correlation_between_classes_widens_the_intervals(by_size):
    apart, together = (
        values(impact(by_size(correlation=value), f=0.3), "se")["yield_per_recruit"]
        for value in (0.0, 1.0)
    )
    assert together > 1.5 * apart


def test_spawning_follows_females_and_yield_both_sexes(result_with):
    sexed = result_with({"sex": ["male", "female"], "estimate": [0.3, 0.6]}, log_sd=0)
    found = values(impact(sexed, f=0.2))
    assert found["ssb_per_recruit"] == pytest.approx(spawners(0.6, 0.2), rel=1e-3)
    both = (beverton_holt(0.3, 0.2, 1) + beverton_holt(0.6, 0.2, 1)) / 2
    assert found["yield_per_recruit"] == pytest.approx(both, rel=1e-3)


def test_every_source_level_and_profile_value_is_tried(result_with, profiled):
    fit = result_with({"programme": ["A", "B"], "estimate": [0.3, 0.6]}, log_sd=0)
    rows = impact(fit, profiled, 0.9, f=0.2).estimates.query("quantity == 'yield_per_recruit'")
    tried = {
        "fit-1 programme=A": 0.3,
        "fit-1 programme=B": 0.6,
        "cohort-2": 0.5,
        "cohort-2 reporting=0.2": 0.7,
        "cohort-2 reporting=0.5": 0.8,
        "M=0.9": 0.9,
    }
    expected = {name: beverton_holt(m, 0.2, 1) for name, m in tried.items()}
    assert rows.set_index("source")["estimate"].to_dict() == pytest.approx(expected, rel=1e-3)


def test_a_rate_that_the_data_rule_out_is_flagged_and_not_the_headline(profiled):
    result = impact(profiled, f=0.2)
    flagged = result.estimates["flag"].str.contains("ruled out")
    assert set(result.estimates["source"][flagged]) == {"cohort reporting=0.2"}
    assert result.details["shown_rows"] == np.flatnonzero(~flagged).tolist()


def test_without_a_current_f_the_stock_is_at_msy():
    found = values(impact(0.4))
    assert "f_multiplier" not in found
    assert found["yield_per_recruit"] == pytest.approx(beverton_holt(0.4, found["f_msy"], 1), 1e-3)


def test_a_yield_with_no_peak_is_flagged():
    result = impact(0.8, f=0.2, selectivity="knife-edge:length=70")
    assert not result.checks[-1].passed
    flags = values(result, "flag")
    assert (flags["f_msy"], flags["yield_per_recruit"]) == ("yield has no peak", "")


def test_doubts_about_a_source_reach_its_own_rows(by_size):
    doubtful = by_size(
        {"flag": ["outgrown", "", ""]}, log_sd=0, checks=(Check("c", False, "Bad."),)
    )
    result = impact(doubtful, 0.5, f=0.2)
    flags = result.estimates.groupby("source")["flag"].unique().map(list).to_dict()
    assert flags == {"fit-1": ["M: outgrown"], "M=0.5": [""]}
    assert result.checks[0].message == "In fit-1: Bad."


def test_biology_comes_from_the_results_only_if_they_agree():
    atlantic, pacific = (natmort.prior(stock=name, max_age=15) for name in ("yft-atl", "yft-wcpo"))
    fishing = {"selectivity": "logistic:l50=60,slope=0.2", "f": 0.2}
    borrowed = natmort.impact(pacific, **fishing)
    named = natmort.impact(atlantic, stock="yft-wcpo", **fishing)
    assert values(borrowed).tolist() == pytest.approx(values(named).tolist())
    with pytest.raises(InputError, match="different growth curves"):
        natmort.impact(atlantic, pacific, **fishing)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"f": "nett=1,hook=1"}, "did you mean 'net'"),
        ({"f": "net=1"}, "'hook' has no F"),
        ({"f": "0.1,0.2"}, "FISHERY=F"),
        ({"f": 0}, "no fish is ever caught"),
        ({"small": "net,hook"}, "not all"),
        ({"steepness": 0.2}, "'steepness'"),
        ({"weight": None}, "needs 'weight'"),
        ({"selectivity": "knife-edge:length=90"}, "no fish is ever caught"),
        ({"selectivity": "bell"}, "knife-edge"),
        ({"selectivity": TWO_FISHERIES.assign(fishery=["net", "net.", "hook"])}, "one fishery"),
        ({"selectivity": TWO_FISHERIES.assign(age=1)}, "is repeated"),
        ({"selectivity": TWO_FISHERIES.assign(selectivity=100)}, "percentages"),
        ({"maturity": "logistic:l50=500,slope=0.1"}, "never reaches 5%"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        impact(0.4, **{"selectivity": TWO_FISHERIES} | options)


def test_the_command_says_that_it_is_no_assessment_and_repeats(cli, tmp_path):
    flags = ("--stock", "yft-io", "--selectivity", "knife-edge:length=50", "--f", 0.3)
    status, output, _ = cli("impact", 0.4, 0.8, *flags, "--out", tmp_path)
    assert status == 0
    assert "This is a sensitivity check, not a stock assessment." in output.splitlines()[2]
    saved = natmort.load(tmp_path)
    again = natmort.impact(**saved.settings | {"out": None})
    assert again.estimates["estimate"].tolist() == saved.estimates["estimate"].tolist()
