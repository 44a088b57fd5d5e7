"""A whole study as one Result."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from natmort.inference.result import PASSED, Check, Result, Table, estimates_table
from natmort.inference.rules import Finding, Rulebook, caution, listing
from natmort.inference.storage import fingerprint, plain
from natmort.report.verdict import OUTCOMES, STANDINGS, worst_outcome
from natmort.studies.settings import RunSettings
from natmort.studies.steps import StepReader

# Defaults that a saved study keeps as plain values, and that would cut or divide new data wrongly.
_FROM_THE_DATA = ("last", "follow", "classes", "age_classes")
RULES = Rulebook[StepReader]()


@RULES.rule("inputs", "An input is no longer what it was when natmort saved the study file.")
def changed_inputs(reader: StepReader) -> Finding | None:
    changed = [
        name
        for name, digest in reader.study.sha256.items()
        if fingerprint(reader.beside(name)) not in (digest, None)
    ]
    if not changed:
        return None
    message = (
        f"The SHA-256 of {', '.join(changed)} has changed since this study file was saved, so "
        "this is a new analysis and not a repeat."
    )
    remedy = "To repeat the analysis, restore the input. To accept the change, delete [sha256]."
    steps = reader.study.steps.values()
    if kept := [key for key in _FROM_THE_DATA if any(step.values.get(key) for step in steps)]:
        remedy += f" Delete {', '.join(kept)} too, if natmort chose them from the old data."
    return caution(message, remedy)


def study_result(
    reader: StepReader,
    steps: Mapping[str, Result],
    reused: Collection[str],
    checks: tuple[Check, ...],
    settings: RunSettings,
    out: Path,
) -> Result:
    study = reader.study
    printed = {
        f"{name}/{file}": step.files[file]
        for name, step in steps.items()
        for file in step.details.get("print", ())
    }
    return Result(
        command="run",
        estimates=_estimates(steps),
        converged=all(step.converged for step in steps.values()),
        checks=checks + _checks(steps),
        findings=tuple(
            f"{name}: {step.findings[0]}" for name, step in steps.items() if step.findings
        ),
        notes=_notes(steps, reader.used),
        references=tuple(sorted({source for step in steps.values() for source in step.references})),
        tables={"steps": Table("Steps", _summary(steps, reused), shown=True)},
        files=printed,
        details={
            "title": study.title,
            "description": study.description,
            "steps": list(steps),
            "folder": str(out),
            "print": list(printed),
        },
        settings=plain(settings.model_dump()),
        inputs=_inputs(steps, out),
    )


def _estimates(steps: Mapping[str, Result]) -> pd.DataFrame:
    # A step may have a factor of its own named `step`, so the study's has a longer name.
    return estimates_table(
        {"study_step": name, **row}
        for name, step in steps.items()
        for row in step.estimates.to_dict("records")
    )


def _checks(steps: Mapping[str, Result]) -> tuple[Check, ...]:
    """One for each kind of check, since a long study repeats the same few many times over."""
    by_kind: dict[str, dict[str, Check]] = {}
    for name, step in steps.items():
        for check in sorted(step.checks, key=_gravity):
            by_kind.setdefault(check.name, {})[name] = check
    return tuple(_joined(checks) for checks in by_kind.values())


def _gravity(check: Check) -> int:
    return OUTCOMES.index(check.outcome)


def _joined(by_step: Mapping[str, Check]) -> Check:
    name, worst = max(by_step.items(), key=lambda step: _gravity(step[1]))
    others = [x for x, own in by_step.items() if x != name and own.passed == worst.passed]
    also = ""
    if others := [other for other in others if by_step[other].outcome != PASSED]:
        also = (
            f" Also {'noted' if worst.passed else 'failed'} in {listing(others)}; see the report."
        )
    return replace(worst, message=f"In {name}: {worst.message}{also}")


def _notes(steps: Mapping[str, Result], used: Mapping[str, Path]) -> tuple[str, ...]:
    notes = [f"{path.name} was given in place of the step '{name}'." for name, path in used.items()]
    if simulated := [name for name, step in steps.items() if step.command == "simulate"]:
        notes.append(
            f"These steps make simulated data: {', '.join(simulated)}. Nothing that is estimated "
            "from them is a finding about real fish."
        )
    return tuple(notes)


def _summary(steps: Mapping[str, Result], reused: Collection[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "step": name,
            "command": step.command,
            "reused": name in reused,
            "converged": step.converged,
            "failed_checks": sum(not check.passed for check in step.checks),
            "verdict": STANDINGS[worst_outcome(step)],
        }
        for name, step in steps.items()
    )


def _inputs(steps: Mapping[str, Result], out: Path) -> tuple[Mapping[str, str], ...]:
    """Each file that the study read from outside itself, once."""
    read = {given["path"]: given for step in steps.values() for given in step.inputs}
    return tuple(
        given
        for path, given in read.items()
        if not any(Path(path).is_relative_to(out / name) for name in steps)
    )
