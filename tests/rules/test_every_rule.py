"""Every rule speaks on some input, in every command that lists it, and its remedy does no harm.

Each file in `cases/` has `CASES`, which gives a function for each of some rules. It is called with
a command's name and an empty folder, and returns that command's keywords. Among them, `true_m` is
the M of its fish, as a number or a function of a row of estimates. No small input stops the
solver, so a case for that has `patches`, which give some names in the source other values.
"""

import runpy
from pathlib import Path

import pytest

import natmort
from natmort.api.commands import COMMANDS
from natmort.settings import flag_of

CASES = {
    rule: case
    for path in sorted(Path(__file__).with_name("cases").glob("*.py"))
    for rule, case in runpy.run_path(str(path))["CASES"].items()
}
LISTED = [(name, rule) for name, command in COMMANDS.items() for rule in command.rules]
# These always share their fits among workers.
MANY_FITS = ("compare", "validate", "power")
# An M this near the truth is right, however narrow its interval.
NEAR = 0.1


def is_named(rule, check):
    start, dots, end = rule.name.partition("...")
    if dots:
        return check.name.startswith(start) and check.name.endswith(end)
    return check.name == rule.name


def with_change(command, keywords, change):
    changed = dict(keywords)
    for name, value in change.items():
        if (
            isinstance(value, list)
            and flag_of(COMMANDS[command].settings.model_fields[name]).repeat
        ):
            given = keywords.get(name, [])
            value = [*([given] if isinstance(given, str) else given), *value]
        changed[name] = value
    return changed


def wrong_and_unmarked(result, true_m):
    if any(not check.passed and not check.mark for check in result.checks):
        return []
    rows = result.estimates.query("quantity == 'M' and flag == ''")
    truths = [true_m(row) if callable(true_m) else true_m for row in rows.itertuples()]
    return [
        (row.estimate, truth)
        for row, truth in zip(rows.itertuples(), truths, strict=True)
        if not row.lower <= truth <= row.upper and abs(row.estimate / truth - 1) > NEAR
    ]


@pytest.mark.parametrize(("command", "rule"), LISTED, ids=[f"{c}-{r.name}" for c, r in LISTED])
def test_a_rule_speaks_and_its_remedy_does_no_harm(command, rule, tmp_path, monkeypatch):
    run, keywords = getattr(natmort, command), CASES[rule](command, tmp_path)
    true_m = keywords.pop("true_m", None)
    for name, value in keywords.pop("patches", {}).items():
        monkeypatch.setattr(name, value)
    if command in MANY_FITS:
        keywords["workers"] = 1
    result = run(**keywords)
    spoken = [own for own in result.checks if is_named(rule, own) and own.outcome != "passed"]
    assert spoken
    assert all(own.remedy for own in spoken if not own.passed)
    if command in MANY_FITS:
        assert run(**keywords | {"workers": 2}).checks == result.checks
    monkeypatch.undo()
    if spoken[0].change:
        mended = run(**with_change(command, keywords, spoken[0].change))
        assert mended.converged
        if "M" in set(mended.estimates["quantity"]) and true_m is not None:
            assert wrong_and_unmarked(mended, true_m) == []
        else:
            assert spoken[0] not in mended.checks
