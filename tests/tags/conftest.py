import pytest

import natmort
from natmort.data.tags import read_tags
from natmort.tags.estimate import estimate
from natmort.tags.planning.spec import read_spec
from natmort.tags.settings import FitSettings

OCEAN = {"classes": [41, 51, 61, 71], "growth": [80.3, 0.848], "linf_sd": 5, "reporting": 0.58}
CALM = {"mixing_mean": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}


@pytest.fixture(scope="session")
def simulated():
    """A per-fish table from the simulator; `calm` takes away the variation in F."""

    def fish(calm=False, **settings):
        return natmort.simulate(**(CALM if calm else {}) | settings).tables["fish"].frame

    return fish


@pytest.fixture(scope="session")
def ocean(simulated):
    return simulated(releases=20000, events=24, release_years=3, seed=11)


@pytest.fixture(scope="session")
def fit_ocean():
    """`natmort.fit`, told the test ocean's classes, growth and reporting."""
    return lambda fish, **settings: natmort.fit(fish, **OCEAN | {"workers": 1} | settings)


@pytest.fixture(scope="session")
def estimated():
    """The model and its optimum, before any interval or table."""

    def run(fish, **settings):
        parsed = FitSettings.parse({"tags": fish} | OCEAN | settings)
        records = read_tags(parsed)
        return estimate(read_spec(parsed, records).plan_for(records))

    return run


@pytest.fixture(scope="session")
def rows():
    return lambda result, quantity="M": result.estimates.query("quantity == @quantity")


@pytest.fixture(scope="session")
def failed():
    return lambda result: {check.name for check in result.checks if not check.passed}
