"""A program written against a release keeps working: every name that one offered is still here."""

import inspect
import re
import tomllib
from pathlib import Path

import pytest

import natmort
from natmort.api.commands import COMMANDS

HERE = Path(__file__).parent
RELEASED = {}
for release in sorted(HERE.glob("settings-*.toml")):
    for command, names in tomllib.loads(release.read_text()).items():
        RELEASED.setdefault(command, set()).update(names.split())
R_METHODS = ("as.data.frame", "coef", "confint", "plot", "print", "summary")
ATTRIBUTES = [
    "estimates",
    "covariance",
    "checks",
    "converged",
    "released",
    "returned",
    "nll",
    "n_parameters",
    "aic",
    "dispersion",
    "findings",
    "assumptions",
    "notes",
    "methods",
    "references",
    "tables",
    "files",
    "details",
    "command",
    "settings",
    "inputs",
    "version",
    "save",
    "plot",
]


@pytest.mark.parametrize("command", RELEASED)
def test_every_keyword_and_flag_is_still_taken(command, cli):
    parameters = inspect.signature(getattr(natmort, command)).parameters
    flags = []
    for entry in sorted(RELEASED[command]):
        name, _, choices = entry.partition("=")
        if name.startswith("*"):
            assert next(iter(parameters)) == name[1:]
            continue
        assert name in parameters
        flags += ["--" + name.replace("_", "-"), "1"]
        if choices == "no":
            flags.append("--no-" + name.replace("_", "-"))
        elif choices:
            for choice in choices.split("|"):
                COMMANDS[command].settings.parse_one(name, choice)
    # Typer knows every flag if it goes on to complain of the last one.
    assert "--nonsense" in cli(command, *flags, "--nonsense")[2]


def test_the_page_still_takes_its_flags(cli):
    assert "--nonsense" in cli("app", "--port", 1, "--no-browser", "--nonsense")[2]


def test_r_still_has_every_function_argument_and_method():
    package = HERE.parents[1] / "r"
    namespace, source = ((package / name).read_text() for name in ("NAMESPACE", "R/commands.R"))
    for command, entries in RELEASED.items():
        assert f"export({command})" in namespace
        formals = re.search(rf"^{command} <- function\((.*?)\) {{", source, re.M | re.S)[1]
        arguments = [formal.partition("=")[0].strip() for formal in formals.split(",")]
        assert {entry.partition("=")[0].lstrip("*") for entry in entries} <= set(arguments)
        assert all(arguments[0] == entry[1:] for entry in entries if entry.startswith("*"))
    assert all(f"S3method({name}, natmort_result)" in namespace for name in R_METHODS)


def test_a_result_has_its_documented_attributes():
    result = natmort.prior(max_age=15, growth=[80, 0.5])
    assert isinstance(result, natmort.Result)
    assert [name for name in ATTRIBUTES if not hasattr(result, name)] == []
    assert issubclass(natmort.InputError, ValueError)
    assert natmort.__version__ == result.version != "0.1.0"


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Check", ["name", "passed", "message", "remedy"]),
        ("Table", ["title", "frame", "shown", "bulky"]),
        ("Assumption", ["name", "value", "source"]),
    ],
)
def test_a_public_class_keeps_its_parts_in_their_order(name, parts):
    made = getattr(natmort, name)(*parts)
    assert [getattr(made, part) for part in parts] == parts
