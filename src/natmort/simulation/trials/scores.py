"""Bias, spread and coverage over many simulated fits, and whether they are good enough."""

import numpy as np
import pandas as pd
from scipy import special

SIGNIFICANCE = 0.05
LARGEST_BIAS, LEAST_COVERAGE, WIDEST, MOST_FALSE_ALARMS = 0.10, 0.90, 1.5, 0.08
# The standard error of a normal sample's median, over that of its mean.
_MEDIAN_ERROR = np.sqrt(np.pi / 2)
_SMALLEST = 1e-12


def score_rows(replicates: pd.DataFrame) -> pd.DataFrame:
    """A row for each `label`, from its `truth`, `estimate`, `se`, `lower`, `upper` and `flag`.

    `spread` is the sd of log estimates about the truth's log, and `error_ratio` the median of
    the errors that the fits reported, on the log scale, over that.
    """
    rows = replicates[replicates["truth"] > 0]
    estimate = rows["estimate"].clip(lower=_SMALLEST)
    rows = rows.assign(
        log_ratio=np.log(estimate / rows["truth"]),
        log_error=rows["se"] / estimate,
        covered=(rows["lower"] <= rows["truth"]) & (rows["truth"] <= rows["upper"]),
        flagged=rows["flag"].astype(bool),
    )
    grouped = rows.groupby("label", sort=False)
    spread = grouped["log_ratio"].std()
    return pd.DataFrame(
        {
            "fits": grouped.size(),
            "truth": grouped["truth"].median(),
            "ratio": np.exp(grouped["log_ratio"].median()),
            "spread": spread,
            "coverage": grouped["covered"].mean(),
            "error_ratio": grouped["log_error"].median() / spread,
            "flagged": grouped["flagged"].mean(),
        }
    )


def score_tests(tests: pd.DataFrame) -> pd.DataFrame:
    """How often each test of change rejected, from its `p_value` and whether it `differs`."""
    rows = tests.assign(rejected=tests["p_value"] < SIGNIFICANCE)
    grouped = rows.groupby(["quantity", "factor"], sort=False)
    scores = grouped.agg(
        fits=("rejected", "size"), differs=("differs", "mean"), rejected=("rejected", "mean")
    )
    return scores.assign(differs=scores["differs"] > 0.5).reset_index()


def share_interval(share: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Jeffreys' 95% interval for a share of replicates."""
    hits = np.asarray(share * count, dtype=float)
    lower, upper = (special.betaincinv(hits + 0.5, count - hits + 0.5, p) for p in (0.025, 0.975))
    return np.minimum(lower, share), np.maximum(upper, share)


def _chance(rows: pd.Series) -> float:
    """The one-sided tail that counts as beyond chance, shared among all the rows."""
    return SIGNIFICANCE / 2 / max(len(rows), 1)


def _beyond_chance(misses: pd.Series, fits: pd.Series) -> pd.Series:
    """Whether so many misses are unlikely of something that misses one time in twenty."""
    count = np.round(misses * fits).astype(int)
    return (count > 0) & (special.bdtrc(count - 1, fits, SIGNIFICANCE) < _chance(fits))


def faults(scores: pd.DataFrame) -> dict[str, pd.Series]:
    """The rows that miss each target, and are further from perfect than chance would explain."""
    fits, ratio = scores["fits"], scores["ratio"]
    median_error = _MEDIAN_ERROR * scores["spread"] / np.sqrt(fits)
    off_centre = special.stdtr(fits - 1, -np.log(ratio).abs() / median_error) < _chance(fits)
    too_wide = special.chdtr(fits - 1, (fits - 1) / scores["error_ratio"] ** 2) < _chance(fits)
    return {
        "biased": ((ratio - 1).abs() > LARGEST_BIAS) & off_centre,
        "intervals miss": (scores["coverage"] < LEAST_COVERAGE)
        & _beyond_chance(1 - scores["coverage"], scores["fits"]),
        "intervals too wide": (scores["error_ratio"] > WIDEST) & too_wide,
    }


def too_many_alarms(tests: pd.DataFrame) -> pd.Series:
    """Of tests that had nothing to find."""
    rejected = tests["rejected"]
    return (rejected > MOST_FALSE_ALARMS) & _beyond_chance(rejected, tests["fits"])
