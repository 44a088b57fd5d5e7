"""The checks of `validate` and `power`. A score fails only if chance cannot explain it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed
from natmort.simulation.trials import scores as targets

MOST_FAILED, FEWEST_REPLICATES, ENOUGH_REPLICATES = 0.05, 20, 100


@dataclass(frozen=True)
class Runs:
    # For each design, why each of its fits failed, or None.
    errors: Sequence[Sequence[str | None]]


@dataclass(frozen=True, eq=False)
class Validation(Runs):
    # As `score_rows` gives them, for each row of the estimates; and which rows are of M.
    scores: pd.DataFrame
    of_m: np.ndarray
    rejections: pd.DataFrame
    # Whether the fits' intervals took all fish to be independent.
    trusts_likelihood: bool = False

    def rows(self, fault: str) -> np.ndarray:
        return np.asarray(targets.faults(self.scores)[fault]) & self.of_m

    def listed(self, rows: np.ndarray, form: str) -> str:
        scores = self.scores.assign(bias=self.scores["ratio"] - 1).to_dict("index")
        return listing([f"{label} ({form.format(**own)})" for label, own in scores.items()], rows)


@dataclass(frozen=True, eq=False)
class Designs(Runs):
    labels: Sequence[str]
    misses_change: np.ndarray


RUNS, VALIDATION, DESIGNS = Rulebook[Runs](), Rulebook[Validation](), Rulebook[Designs]()


@VALIDATION.rule("bias", "a median M is over 10% off; a note if its intervals hold", mark="biased")
def bias(study: Validation) -> Finding:
    biased = study.rows("biased")
    if not biased.any():
        return passed(f"No median is clearly more than {targets.LARGEST_BIAS:.0%} from the truth.")
    misleads = biased & (study.scores["coverage"].to_numpy() < targets.LEAST_COVERAGE)
    found = f"The median is off: {study.listed(biased, '{bias:+.0%}, covered in {coverage:.0%}')}."
    if not misleads.any():
        return note(f"{found} The intervals are wide enough to allow for that.")
    remedy = "No one setting mends this. Look for what the fits assume that is not true here."
    return caution(found, remedy, rows=misleads)


@VALIDATION.rule("coverage", "with no bias, under 90% of intervals cover", mark="intervals miss")
def coverage(study: Validation) -> Finding:
    narrow = study.rows("intervals miss") & ~study.rows("biased")
    if not narrow.any():
        return passed("No unbiased M has intervals that clearly miss too often.")
    found = f"The 95% intervals cover too seldom: {study.listed(narrow, '{coverage:.0%}')}."
    if study.trusts_likelihood:
        return caution(found, changing("Fit with {}.", intervals="jackknife"), rows=narrow)
    return caution(found, "No setting helps: take those intervals as too narrow.", rows=narrow)


@VALIDATION.rule("width", "a note, if the reported error is over 1.5 times the actual spread")
def width(study: Validation) -> Finding:
    wide = study.rows("intervals too wide")
    if not wide.any():
        return passed(f"No error is clearly over {targets.WIDEST} times the actual spread.")
    return note(
        f"Errors exceed the actual spread: {study.listed(wide, '{error_ratio:.1f} times')}. That "
        "is right if they allow for an input or a shape of M that the simulation does not vary."
    )


@VALIDATION.rule("false alarms", "over 8% of tests find a difference in M that is not there")
def false_alarms(study: Validation) -> Finding | None:
    idle = study.rejections.query("quantity == 'M' and not differs")
    if idle.empty:
        return None
    often = targets.too_many_alarms(idle).to_numpy()
    if not often.any():
        return passed(f"False alarms are not clearly above {targets.MOST_FALSE_ALARMS:.0%}.")
    shown = [f"by {row.factor} in {row.rejected:.0%}" for row in idle.itertuples()]
    found = f"M did not differ, but was found to differ {listing(shown, often)} of fits."
    if study.trusts_likelihood:
        return caution(found, changing("Fit with {}.", intervals="jackknife"))
    return caution(found, "No one setting mends this; do not trust that test of change.")


@DESIGNS.rule(
    "coverage", "the change's interval too often misses", mark="the change's interval misses"
)
def change_covered(study: Designs) -> Finding:
    if not study.misses_change.any():
        return passed("The change's interval does not clearly miss too often in any design.")
    return caution(
        "The change's interval too often misses the truth with "
        f"{listing(study.labels, study.misses_change)}, so that power may include false alarms.",
        "No setting mends that. --change 1 counts the false alarms.",
        rows=study.misses_change,
    )


@RUNS.rule("failed fits", "over 5% of a design's fits fail", mark="fits often fail")
def failed_fits(study: Runs) -> Finding:
    errors = pd.DataFrame(study.errors)
    often = errors.notna().mean(axis=1).to_numpy() > MOST_FAILED
    count = f"{errors.count().sum():,} of {errors.size:,} fits failed"
    if not often.any():
        return passed(f"{count}.")
    return caution(
        f"{count}, and the scores leave them out. Most often: {errors.stack().mode().iloc[0]}",
        "No one setting mends this: the design needs more fish, or the model fewer parts.",
        rows=often if len(often) > 1 else None,
    )


@RUNS.rule("replicates", "there are under 20, too few for a check to fail; a note under 100")
def replicates(study: Runs) -> Finding:
    count = len(study.errors[0])
    if count < FEWEST_REPLICATES:
        more = changing(f"Give {{}}, or better {ENOUGH_REPLICATES}.", replicates=FEWEST_REPLICATES)
        return caution(f"{count} replicates are too few to show a fault.", more)
    if count < ENOUGH_REPLICATES:
        return note(f"{count} replicates give only a rough idea; {ENOUGH_REPLICATES} are enough.")
    return passed(f"There are {count:,} replicates.")
