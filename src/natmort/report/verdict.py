"""Whether a result can be used, in one sentence, from the outcomes of its checks."""

from collections.abc import Iterable

import pandas as pd

from natmort.inference.result import CAUTION, NOTE, PASSED, STOP, Check, Result
from natmort.inference.rules import listing

# From the best to the worst.
OUTCOMES = (PASSED, NOTE, CAUTION, STOP)
STANDINGS = {PASSED: "usable", NOTE: "usable", CAUTION: "with cautions", STOP: "not usable"}
# The commands whose rows named M are their whole answer, in order of the evidence behind them.
GIVE_M = ("fit", "compare", "cohort", "example", "prior", "export")


def worst_outcome(result: Result) -> str:
    if not result.converged:
        return STOP
    return max((check.outcome for check in result.checks), key=OUTCOMES.index, default=PASSED)


def with_outcome(result: Result, *outcomes: str) -> list[Check]:
    """The checks that ended in each of these ways, in turn."""
    return [check for outcome in outcomes for check in result.checks if check.outcome == outcome]


def failures(result: Result) -> list[Check]:
    """The stops, and then the cautions: first those that no row shows, having no mark."""
    cautions = sorted(with_outcome(result, CAUTION), key=lambda check: bool(check.mark))
    return [*with_outcome(result, STOP), *cautions]


def doubts_every_row(result: Result) -> bool:
    """Whether a check failed that marks no row."""
    return any(not check.mark for check in failures(result))


def answer_rows(result: Result) -> pd.DataFrame:
    """The rows of M, for a command that gives M; otherwise those that it chose to show."""
    rows = result.estimates.reset_index(drop=True)
    if (shown := result.details.get("shown_rows")) is not None:
        rows = rows.iloc[shown]
    is_m = rows["quantity"] == "M"
    return rows[is_m] if result.command in GIVE_M and is_m.any() else rows


def verdict_of(result: Result) -> str:
    outcome = worst_outcome(result)
    if outcome == STOP:
        where = _in_steps(result, STOP)
        if not result.converged:
            return f"Not usable{where}: the fit did not converge."
        return f"Not usable{where}, because of: {_names(with_outcome(result, STOP))}."
    if outcome == CAUTION:
        where = _in_steps(result, CAUTION) or _on_rows(result)
        return f"Usable with these cautions{where}: {_names(failures(result))}."
    condition = ", if you accept the assumptions" if result.assumptions else ""
    rows = answer_rows(result)
    if marked := int((rows["flag"] != "").sum()):
        condition += f", but see the marks on {_some_of(marked, rows)}"
    return f"Usable{condition}: {_nothing_failed(result)}."


def _names(checks: Iterable[Check]) -> str:
    return "; ".join(dict.fromkeys(check.name for check in checks))


def _in_steps(study: Result, outcome: str) -> str:
    if study.command != "run" or "verdict" not in study.tables["steps"].frame:
        return ""
    steps = study.tables["steps"].frame
    names = steps.loc[steps["verdict"] == STANDINGS[outcome], "step"].tolist()
    return f" in the step{'s' if len(names) > 1 else ''} {listing(names)}" if names else ""


def _on_rows(result: Result) -> str:
    rows = answer_rows(result)
    marked = int((rows["flag"] != "").sum())
    if doubts_every_row(result) or marked == len(rows):
        return ""
    if marked:
        return f" on {_some_of(marked, rows)}"
    return ", none of which marks M" if (rows["quantity"] == "M").all() else ""


def _some_of(count: int, rows: pd.DataFrame) -> str:
    of_m = " of M" if (rows["quantity"] == "M").all() else ""
    return f"{count} of the {len(rows)} rows{of_m}" if count < len(rows) else f"every row{of_m}"


def _nothing_failed(result: Result) -> str:
    if not result.checks:
        return "no check applies"
    notes = len(with_outcome(result, NOTE))
    noted = {0: "", 1: ", and 1 has a note"}.get(notes, f", and {notes} have notes")
    return f"no check failed{noted}"
