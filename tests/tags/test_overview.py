import numpy as np
import pandas as pd
import pytest
from scipy import stats

import natmort
from natmort.tags.findings.overview import count_quantile
from natmort.tags.findings.tables import cells_worth_listing

EDGES = [41, 51]


@pytest.fixture(scope="module")
def fish():
    fisheries = {"purse seine": "0.8", "longline": "0.2"}
    made = natmort.simulate(releases=6000, events=8, programmes="A,B", fishery_f=fisheries)
    return made.tables["fish"].frame


@pytest.fixture(scope="module")
def tables(fish):
    result = natmort.fit(fish, classes=EDGES, growth="80.3,0.848", reporting=0.58, f="size+fishery")
    return {name: table.frame for name, table in result.tables.items()}


def test_releases_are_counted_by_programme_and_size(fish, tables):
    size = pd.cut(fish["release_length"], [0, *EDGES, np.inf], right=False)
    counted = fish.groupby(["programme", size], observed=True)["recaptured"].agg(["size", "sum"])
    expected = [*counted.to_numpy().tolist(), counted.sum().tolist()]
    assert tables["releases"][["released", "returned"]].to_numpy().tolist() == expected


def test_returns_by_time_are_those_after_mixing_in_each_fishery(tables):
    by_time, mixed = tables["returns-by-time"], tables["fitted"].query("not mixing")
    for column in ("observed", "expected"):
        totals = mixed.groupby("fishery", observed=True)[column].sum().to_dict()
        assert by_time.groupby("fishery")[column].sum().to_dict() == pytest.approx(totals)
    assert by_time["observed"].between(by_time["lower"], by_time["upper"]).mean() > 0.85


@pytest.mark.parametrize("chance", [0.025, 0.975])
def test_the_range_of_a_count_is_scipys(chance):
    mean = np.array([1e-6, 0.02, 0.7, 6.3, 90.0, 4000.0])
    assert count_quantile(chance, mean, 1.0).tolist() == stats.poisson.ppf(chance, mean).tolist()
    spread = stats.nbinom.ppf(chance, mean / 4, 1 / 5)
    assert count_quantile(chance, mean, 5.0).tolist() == spread.tolist()


def test_a_huge_table_keeps_every_return_and_nearly_all_that_is_expected():
    expected = np.exp(np.random.default_rng(1).normal(-8, 4, 300_000))
    observed = np.random.default_rng(2).poisson(expected)
    kept = cells_worth_listing(observed, expected)
    assert kept.mean() < 0.5 and not observed[~kept].any()
    assert expected[kept].sum() > 0.999 * expected.sum()
    assert cells_worth_listing(observed[:1000], expected[:1000]).all()
