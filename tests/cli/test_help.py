import os
import re
import shlex
import subprocess
import sys

import pytest

import natmort
from natmort.api.commands import COMMANDS
from natmort.cli.common_options import COMMON
from natmort.settings import flag_name, flag_of


@pytest.mark.parametrize("name", COMMANDS)
def test_help_all_lists_every_option_and_ends_with_an_example_that_uses_them(cli, name):
    status, printed, _ = cli(name, "--help-all")
    fields = COMMANDS[name].settings.model_fields
    flags = {flag_name(key) for key, field in fields.items() if not flag_of(field).positional}
    assert status == 0
    assert flags <= set(printed.replace("/", " ").split())
    example = shlex.split(printed.partition("\nExample:\n")[2].replace("\\\n", " "))
    assert example[0] == "natmort"
    assert name in example
    assert {word for word in example[example.index(name) :] if word.startswith("--")} <= flags


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_about_a_dozen_options_and_counts_the_rest(cli, name):
    status, printed, _ = cli(name, "--help")
    listing, _, example = printed.partition("\nExample:\n")
    fields = COMMANDS[name].settings.model_fields
    options = {flag_name(key): own for key, own in fields.items() if not flag_of(own).positional}
    groups = listing[re.search(r"^[A-Z][\w ]+:$", listing, re.M).start() :]
    shown = set(re.findall(r"^  (--[a-z-]+)", groups, re.M))
    assert status == 0
    assert 0 < len(shown) <= 14
    assert {option for option, field in options.items() if field.is_required()} <= shown
    assert set(re.findall("--[a-z-]+", example)) <= shown
    rest = len(options) - len(shown)
    assert (f"For {rest} more options" in listing) == (rest > 0)
    assert f"natmort {name} --help-all" in listing


def test_only_help_all_lists_the_checks(cli):
    listed = re.compile(r"^  convergence +no optimum", re.M)
    assert listed.search(cli("fit", "--help-all")[1])
    assert not listed.search(cli("fit", "--help")[1])


@pytest.mark.parametrize("name", COMMON)
def test_each_common_option_exists(name):
    assert COMMON[name] <= COMMANDS[name].settings.model_fields.keys()


def test_the_commands_are_the_public_functions():
    assert set(natmort.__all__) - set(COMMANDS) == {
        "Assumption",
        "Check",
        "Table",
        "InputError",
        "Result",
        "__version__",
        "load",
    }


def test_help_imports_nothing_heavy():
    program = (
        "import sys, natmort.cli.app as app\n"
        "try: app.main(['--help'])\n"
        "finally: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "cohort" in done.stdout
    assert {"numpy", "pandas", "scipy", "numba", "matplotlib"}.isdisjoint(done.stderr.split())


def test_help_can_be_piped_under_a_windows_code_page():
    command = [sys.executable, "-m", "natmort", "fit", "--help-all"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 0
    assert b"individual Linf" in done.stdout
