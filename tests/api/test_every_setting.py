"""Each setting of each command can change a run, and where it does not, the run says why.

A refusal is no effect. A setting that a run refuses or warns of must act in the company that
`setting_trials.py` gives it. A new setting with no value there fails too.
"""

import logging
import runpy
from pathlib import Path

import pandas as pd
import pytest

import natmort
from natmort.api.commands import COMMANDS
from natmort.settings import flag_name, flag_of, kinds_of

TRIALS = runpy.run_path(str(Path(__file__).with_name("setting_trials.py")))
runs_that_work = TRIALS["runs_that_work"]
WALKED = list(runs_that_work({"fish": None, "seeded": None}))
# These say where the work is done or where the answer goes, and have tests of their own.
ELSEWHERE = ("out", "json", "title", "copy_inputs", "workers", "scheduler")
SETTINGS = [
    (command, name)
    for command in WALKED
    for name in COMMANDS[command].settings.model_fields
    if name not in ELSEWHERE
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return TRIALS["make_files"](tmp_path_factory.mktemp("files"))


@pytest.fixture(scope="module")
def seen():
    """The outcome of each run that several settings start from."""
    return {}


def another_value(command, name, base, files):
    field = COMMANDS[command].settings.model_fields[name]
    kinds = kinds_of(field.annotation)
    if name in TRIALS["OWN_VALUES"].get(command, {}):
        return TRIALS["OWN_VALUES"][command][name]
    if kinds == [bool]:
        return "off" if field.default or flag_of(field).shown_default else "on"
    if name in TRIALS["VALUES"]:
        return TRIALS["VALUES"][name]
    if name in files:
        return files.get(f"{command} {name}", files[name])
    usual = (base.get(name, field.default), "quarter", "length")
    return [kind for kind in kinds if isinstance(kind, str) and kind not in usual][-1]


def outcome(command, keywords):
    """All that a user can see of a result but its words and settings, and then its notes.

    A refusal has no outcome, and its message for notes.
    """
    try:
        result = getattr(natmort, command)(**keywords)
    except natmort.InputError as error:
        return None, [str(error)]
    frames = [result.estimates, *(table.frame for table in result.tables.values())]
    numbers = [frame.to_csv(float_format=lambda x: f"{round(x, 9) + 0.0:.5g}") for frame in frames]
    return (numbers, dict(result.files), repr(result._gives)), result.notes


def reason_for_no_effect(command, name, base, files, seen):
    """None if the setting changes this run, or lets it work."""
    key = (command, repr(base))
    if key not in seen:
        seen[key] = outcome(command, base)[0]
    after, notes = outcome(command, base | {name: another_value(command, name, base, files)})
    if after is None:
        return f"refused: {notes[0]}"
    warnings = [note for note in notes if note.startswith(f"{flag_name(name)} has no effect")]
    if name == "defaults" and after == seen[key]:
        return "this run leaves nothing to a default that has changed"
    if name == "smooth" and after == seen[key] and not warnings:
        return "it rules out event effects, which this run did not choose"
    if name in TRIALS["STEER_A_CHOICE"] and base.get("mixing") == "auto":
        return warnings[0] if warnings else None
    assert warnings or after != seen[key], "ignored in silence"
    assert not warnings or after == seen[key], "warned of, but has an effect"
    return warnings[0] if warnings else None


@pytest.mark.parametrize(("command", "name"), SETTINGS)
def test_a_setting_can_act_and_is_never_ignored_in_silence(command, name, files, seen, caplog):
    caplog.set_level(logging.ERROR)
    runs = runs_that_work(files)[command]
    # What is read does not depend on the model.
    tried = runs[-1:] if name in (*TRIALS["OF_TABLES"], *TRIALS["OF_TAGS"]) else runs
    reasons = [reason_for_no_effect(command, name, base, files, seen) for base in tried]
    if name in TRIALS["NEVER"].get(command, ()):
        assert all(reasons)
    elif all(reasons):
        base = runs[-1] | TRIALS["company"](command, name, files)
        # Not `seen`, since two large tables can print alike.
        assert reason_for_no_effect(command, name, base, files, {}) is None


def test_every_command_is_walked_from_runs_that_work(files):
    assert set(COMMANDS) - set(WALKED) == {"example", "run"}
    for command, runs in runs_that_work(files).items():
        for base in runs:
            seen_of_it, notes = outcome(command, base | {"title": "Mine", "copy_inputs": False})
            assert seen_of_it, notes


@pytest.mark.parametrize(
    ("truth", "reason"),
    [
        ({"length_error": 1}, "no such side study"),
        ({"mixing_months": 0, "mixing_sd": 1}, "needs a mixing period"),
        ({"releases": 900}, "--releases sets it"),
    ],
)
def test_a_truth_with_no_effect_is_warned_of(truth, reason):
    result = natmort.validate(
        truth=truth, releases=800, events=10, m=1, f=1, replicates=2, workers=1
    )
    assert any(note.startswith("--truth") and reason in note for note in result.notes)


def test_a_varied_setting_with_no_effect_is_warned_of(files):
    result = natmort.compare(
        **runs_that_work(files)["fit"][0], vary={"mixing_test": "aic", "m": [1]}, workers=1
    )
    warned = [note.partition(" has no effect")[0] for note in result.notes if "no effect" in note]
    assert warned == ["--vary mixing_test", "--m"]


def test_a_unit_or_header_that_would_be_ignored_is_refused(files):
    with pytest.raises(natmort.InputError, match="always in cm"):
        natmort.prior(growth="450,0.3", length_unit="mm")
    rates = pd.DataFrame({"reporting": [0.5], "uncertainty": 0.1})
    with pytest.raises(natmort.InputError, match="se=uncertanty"):
        natmort.fit(files["fish"], m=1, f=1, reporting=rates, column="se=uncertanty")
