"""Rules: each check's name, test, mark and remedy in one place, and the one runner.

A rule fails on its consequence for the answer, and not on a p-value or a threshold alone.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from natmort.inference.result import CAUTION, NOTE, PASSED, STOP, Check, add_flag
from natmort.settings import flag_name

Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Remedy:
    """What to do about a finding. With no `change`, no setting helps, and the text says so."""

    text: str
    # As `Check.change`.
    change: Mapping[str, Any] = field(default_factory=dict)


def changing(sentence: str = "Refit with {}.", /, **change: Any) -> Remedy:
    """A remedy whose sentence shows this change, as options that can be typed, at its `{}`."""
    options = " ".join(_as_option(name, value) for name, value in change.items())
    return Remedy(sentence.replace("{}", options), change)


def _as_option(name: str, value: Any) -> str:
    if value is True or value is None:
        return flag_name(name)
    if value is False:
        return flag_name(f"no_{name}")
    values = value if isinstance(value, list) else [value]
    texts = (f"{own:g}" if isinstance(own, float) else str(own) for own in values)
    return " ".join(f"{flag_name(name)} {typed(text)}" for text in texts)


def typed(value: str) -> str:
    """With the quotes that it needs. Bash and PowerShell read $ even inside double quotes."""
    if re.fullmatch(r"[\w=,./:+-]+", value):
        return value
    return f"'{value}'" if "$" in value else f'"{value}"'


@dataclass(frozen=True)
class Finding:
    """What a rule's test saw."""

    outcome: str
    message: str
    remedy: Remedy = Remedy("")
    # A mask over the rows that the rule's mark goes on; None stands for all.
    rows: np.ndarray | None = None
    # These stand for the "..." of a rule whose name or mark is put together as it is needed. A
    # note marks rows only with a mark of its own.
    name: str = ""
    mark: str = ""


def passed(message: str, *, name: str = "") -> Finding:
    return Finding(PASSED, message, name=name)


def note(message: str, remedy: Remedy | str = "", **where: Any) -> Finding:
    """Worth knowing, but the answer can be used as given."""
    return Finding(NOTE, message, _as_remedy(remedy), **where)


def caution(message: str, remedy: Remedy | str, **where: Any) -> Finding:
    """The answer may be wrong by more than its interval shows."""
    return Finding(CAUTION, message, _as_remedy(remedy), **where)


def stop(message: str, remedy: Remedy | str, **where: Any) -> Finding:
    """None of the numbers should be used."""
    return Finding(STOP, message, _as_remedy(remedy), **where)


def _as_remedy(remedy: Remedy | str) -> Remedy:
    return Remedy(remedy) if isinstance(remedy, str) else remedy


# None, or nothing yielded, says that the rule does not apply to this subject.
Test = Callable[[Subject], Finding | Iterable[Finding] | None]


@dataclass(frozen=True, eq=False)
class Rule(Generic[Subject]):
    name: str
    # For --help-all: when it does not simply pass.
    when: str
    test: Test[Subject]
    # The words that a caution or a stop puts in the `flag` of the rows that it concerns.
    mark: str = ""


class Rulebook(Generic[Subject]):
    """The rules on one kind of subject. An analysis names its books in `RULEBOOKS`."""

    def __init__(self) -> None:
        self.rules: list[Rule[Subject]] = []

    def rule(
        self, name: str, when: str, *, mark: str = ""
    ) -> Callable[[Test[Subject]], Rule[Subject]]:
        def add(test: Test[Subject]) -> Rule[Subject]:
            self.rules.append(Rule(name, when, test, mark))
            return self.rules[-1]

        return add


@dataclass(frozen=True)
class Judgement:
    checks: tuple[Check, ...] = ()
    # Each mark, with a mask over its rows or None for all.
    marks: tuple[tuple[str, np.ndarray | None], ...] = ()

    def mark_rows(self, estimates: pd.DataFrame) -> None:
        for mark in dict.fromkeys(mark for mark, _ in self.marks):
            masks = [rows for own, rows in self.marks if own == mark]
            everywhere = np.ones(len(estimates), dtype=bool)
            marked = np.any([everywhere if rows is None else rows for rows in masks], axis=0)
            add_flag(estimates, marked, mark)


def judge(subject: Subject, *books: Rulebook[Subject]) -> Judgement:
    """Apply every rule of these books."""
    checks, marks = [], []
    for rule in (rule for book in books for rule in book.rules):
        found = rule.test(subject)
        for finding in [found] if isinstance(found, Finding) else found or ():
            failed = finding.outcome in (CAUTION, STOP)
            mark = (finding.mark or rule.mark) if failed else finding.mark
            remedy, name = finding.remedy, finding.name or rule.name
            said = (finding.message, remedy.text, finding.outcome, remedy.change, mark)
            checks.append(Check(name, not failed, *said))
            if mark:
                marks.append((mark, finding.rows))
    return Judgement(tuple(checks), tuple(marks))


def listing(labels: Sequence[str], mask: np.ndarray | None = None, most: int = 4) -> str:
    """The labels that a mask picks, cut short where there are many."""
    picked = [label for place, label in enumerate(labels) if mask is None or mask[place]]
    more = f" and {len(picked) - most} more" if len(picked) > most else ""
    return ", ".join(picked[:most]) + more
