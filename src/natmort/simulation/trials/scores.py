"""Bias, spread and coverage over many simulated fits, and whether they are good enough."""

import numpy as np
import pandas as pd
from scipy import special

from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

SIGNIFICANCE = 0.05
LARGEST_BIAS, LEAST_COVERAGE, WIDEST, MOST_FALSE_ALARMS = 0.10, 0.90, 1.5, 0.08
MOST_FAILED = 0.05
ENOUGH_REPLICATES = 100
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


def check_scores(scores: pd.DataFrame) -> list[Check]:
    """The checks on rows of M and its ratios."""
    found = faults(scores)

    def fault(name: str, start: str, column: str, form: str, shift: float = 0.0) -> str | None:
        shown = [f"{label} ({value + shift:{form}})" for label, value in scores[column].items()]
        return f"{start}: {listing(shown, found[name].to_numpy())}." if found[name].any() else None

    return [
        verdict(
            "bias",
            fault("biased", "The median estimate is off", "ratio", "+.0%", -1),
            f"No median is clearly more than {LARGEST_BIAS:.0%} from the truth.",
            "Do not rely on those rows. Try other classes, a longer --mixing, or better inputs.",
        ),
        verdict(
            "coverage",
            fault("intervals miss", "The 95% intervals cover too seldom", "coverage", ".0%"),
            f"No interval clearly covers the truth less than {LEAST_COVERAGE:.0%} of the time.",
            "Treat those intervals as too narrow. Remove any bias, and if they are Hessian or "
            "profile intervals, use --intervals jackknife.",
        ),
        verdict(
            "width",
            fault("intervals too wide", "Errors exceed the actual spread", "error_ratio", ".1f"),
            f"No error is clearly over {WIDEST} times the actual spread.",
            "Those intervals are wider than they need be, unless they carry an input's error.",
        ),
    ]


def check_false_alarms(tests: pd.DataFrame) -> list[Check]:
    """A check, if any test of M had nothing to find."""
    idle = tests[~tests["differs"] & (tests["quantity"] == "M")]
    if idle.empty:
        return []
    often = (idle["rejected"] > MOST_FALSE_ALARMS) & _beyond_chance(idle["rejected"], idle["fits"])
    shown = [f"by {row.factor} in {row.rejected:.0%}" for row in idle.itertuples()]
    fault = f"M did not differ, but was found to {listing(shown, often.to_numpy())} of fits."
    return [
        verdict(
            "false alarms",
            fault if often.any() else None,
            f"False alarms are not clearly above {MOST_FALSE_ALARMS:.0%}.",
            "Do not trust this analysis's test of change; use --intervals jackknife.",
        )
    ]


def check_replicates(errors: list[str | None], replicates: int) -> list[Check]:
    """`errors` has why each fit failed, or None. `replicates` is the number of each design."""
    failed = pd.Series([error for error in errors if error is not None], dtype=object)
    count = f"{len(failed):,} of {len(errors):,} fits failed"
    fault = None
    if len(failed) > MOST_FAILED * len(errors):
        fault = f"{count}, and the scores leave them out. Most often: {failed.mode().iloc[0]}"
    few = (
        f"{replicates} replicates give only a rough idea."
        if replicates < ENOUGH_REPLICATES
        else None
    )
    return [
        verdict("failed fits", fault, f"{count}.", "Fit a simpler model, or release more fish."),
        verdict(
            "replicates",
            few,
            f"There are {replicates:,} replicates.",
            f"Give --replicates {ENOUGH_REPLICATES} or more.",
        ),
    ]
