import runpy
from pathlib import Path

import numpy as np
import pytest

import natmort

_GENERATOR = Path(__file__).resolve().parents[2] / "benchmarks" / "tagging_programme.py"


@pytest.fixture(scope="session")
def tagging_programme():
    return runpy.run_path(str(_GENERATOR))["tagging_programme"]


@pytest.fixture(scope="session")
def uneven():
    """The benchmark's studies of fish that are, or are not, alike."""
    return runpy.run_path(str(_GENERATOR.with_name("like_with_like.py")))


@pytest.fixture(scope="session")
def ocean():
    """Simulated fish with every side study, and the truth by quantity."""
    result = natmort.simulate(
        seed=4,
        releases=40_000,
        events=24,
        programmes="A,B",
        regions="6,7",
        measured=0.1,
        double_tagged=0.2,
        shedding=0.07,
        shedding_rate=0.1,
        rewards="0=0.9,100=0.1",
        reporting="0.5,100=1",
        taggers=4,
        stations=2,
        damaged=0.1,
        badly_placed=0.05,
    )
    truth = result.estimates.drop_duplicates("quantity").set_index("quantity")["estimate"]
    return result.tables["fish"].frame, truth


@pytest.fixture(scope="session")
def failed():
    return lambda result: {check.name for check in result.checks if not check.passed}


@pytest.fixture(scope="session")
def noted():
    return lambda result: {check.name for check in result.checks if check.outcome == "note"}


@pytest.fixture(scope="session")
def slopes():
    """Central differences of a function, as [parameter, ...]."""

    def differentiate(function, point, step=1e-6):
        nudges = step * np.eye(len(point))
        return np.array([function(point + x) - function(point - x) for x in nudges]) / (2 * step)

    return differentiate
