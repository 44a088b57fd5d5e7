import numpy as np
import pandas as pd
import pytest

from natmort import Result
from natmort.inference.result import Table, estimates_table


@pytest.fixture
def result_with():
    """Make a result of M rows, lognormal with one log sd and one correlation."""

    def make(rows, *, command="fit", log_sd=0.1, correlation=0.0, **fields):
        frame = pd.DataFrame(rows).assign(quantity="M")
        m, reach = frame["estimate"].to_numpy(), np.exp(1.959964 * log_sd)
        frame = frame.assign(se=m * log_sd, lower=m / reach, upper=m * reach)
        covariance = np.outer(m, m) * log_sd**2 * np.where(np.eye(len(m)), 1, correlation)
        fields = {"settings": {"defaults": 3}} | fields
        return Result(
            command=command, estimates=estimates_table(frame), covariance=covariance, **fields
        )

    return make


@pytest.fixture
def by_size(result_with):
    """M of 2, 1 and .5 in classes whose edges fish reach at ages 1 and 2."""
    first, second = 80 * (1 - np.exp(-0.5 * np.array([1, 2])))
    rows = {
        "size_class": ["small", "middle", "large"],
        "size_from": [np.nan, first, second],
        "size_to": [first, second, np.nan],
        "length": [25.0, 40.0, 60.0],
        "estimate": [2.0, 1.0, 0.5],
    }
    covered = (80 * (1 - np.exp(-0.5 * np.array([0.5, 3])))).tolist()

    def make(columns=None, details=None, **fields):
        details = {"growth": "80,0.5,0", "length_range": covered} | (details or {})
        return result_with(rows | (columns or {}), details=details, **fields)

    return make


@pytest.fixture
def profiled(result_with):
    """A cohort analysis with an M of .5, and a profile whose first value the data rule out."""
    rows = {"value": [0.2, 0.5], "age": 0.0, "sex": "both", "estimate": [0.7, 0.8]}
    tables = {"profile-m": Table("", pd.DataFrame(rows | {"flag": ["ruled out by the data", ""]}))}
    return result_with(
        {"age": [0.0], "sex": ["both"], "estimate": [0.5]},
        command="cohort",
        log_sd=0,
        tables=tables,
        details={"profile": {"rate": "reporting"}},
    )
