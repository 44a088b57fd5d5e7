"""The rules that several side studies share."""

import pandas as pd

from natmort.data.formats.liberty import DAYS
from natmort.data.records import Resolution
from natmort.inference.result import Check
from natmort.inference.rules import Finding, Rulebook, Subject, caution, judge, passed, stop

OF_CONVERGENCE = Rulebook[bool]()
OF_DATES = Rulebook[Resolution]()


@OF_CONVERGENCE.rule("convergence", "no optimum was found", mark="did not converge")
def convergence(converged: bool) -> Finding:
    if converged:
        return passed("The fit converged.")
    return stop("No optimum was found.", "No setting helps. Look for impossible counts.")


@OF_DATES.rule("dates", "the table gives only years, so times at liberty are rough")
def dates(resolution: Resolution) -> Finding | None:
    if resolution != "year":
        return None
    return caution(
        "The table gives only years, so each time at liberty may be out by up to a year, which "
        "biases the estimates.",
        f"No setting helps. Give whole dates, or {DAYS}.",
    )


def judged(
    estimates: pd.DataFrame, converged: bool, study: Subject, rules: Rulebook[Subject]
) -> tuple[Check, ...]:
    """The checks on a study's fit, whose marks then stand in its estimates."""
    judgements = judge(converged, OF_CONVERGENCE), judge(study, rules)
    for judgement in judgements:
        judgement.mark_rows(estimates)
    return tuple(check for judgement in judgements for check in judgement.checks)
