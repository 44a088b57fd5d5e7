"""A short run of every command, with each dependency at its lower bound: `make test-lowest`."""

import runpy
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
from packaging.version import Version

import natmort
from natmort.api.commands import COMMANDS
from natmort.cli.app import main

BOUNDS = runpy.run_path(str(Path(__file__).with_name("lower_bounds.py")))["lower_bounds"]()
FIT = "ocean/fish.csv --growth 80.3,0.848 --reporting 0.58 --shedding 0.1 --classes 51"
# In order, since some read what others wrote. Saving draws every figure.
RUNS = [
    "simulate --releases 8000 --events 12 --classes 51 --m 1.5 --f 0.8 --double-tagged 0.3"
    " --shedding 0.1 --measured 0.5 --taggers 5 --event-sd 0 --quarter-sd 0 --out ocean",
    "describe ocean/fish.csv --out describe",
    f"fit {FIT} --out fit",
    f"compare {FIT} --vary m=1 --vary m=size --workers 2",
    "growth ocean/fish.csv",
    "shedding ocean/fish.csv",
    "conditions ocean/fish.csv --draws 100",
    "simulate --releases 100 --events 4 --seeded 200 --out seeded",
    "reporting seeded/seeded.csv",
    "simulate --ocean bigeye --out bigeye",
    "cohort bigeye/fish.csv --growth 200,0.3,-0.3 --reporting 0.6",
    "simulate --ocean moving --releases 3000 --events 8 --release-years 2 --out moving",
    "movement moving/fish.csv --out movement",
    "fit moving/fish.csv --reporting 0.58 --m 1 --movement movement",
    "prior --stock yft-wcpo --out prior",
    "export fit --to ss3 --length-at-age 1,45",
    "impact 0.4 0.8 --stock yft-wcpo --selectivity knife-edge:length=50 --f 0.3",
    "validate --releases 2000 --events 6 --replicates 2 --workers 1",
    "run describe/study.toml --out again",
]


@pytest.fixture(autouse=True)
def one_folder(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.getbasetemp())
    monkeypatch.setenv("NATMORT_CACHE", "cache")


def status_of(line):
    with pytest.raises(SystemExit) as stop:
        main(line.split())
    return stop.value.code


def test_these_are_the_lowest_versions():
    installed = {name: Version(version(name)) for name in BOUNDS}
    assert installed == {name: Version(bound) for name, bound in BOUNDS.items()}


@pytest.mark.parametrize("option", ["--help", "--help-all"])
def test_help(option, capsys):
    for name in (*COMMANDS, "app"):
        assert status_of(f"{name} {option}") == 0
        assert f"Usage: natmort {name}" in capsys.readouterr().out


@pytest.mark.parametrize("line", RUNS, ids=lambda line: line.split()[0])
def test_a_command_runs(line):
    assert status_of(line) == 0


def test_the_fit_finds_the_simulated_m():
    largest = natmort.load("fit").estimates.query("quantity == 'M'").iloc[-1]
    assert largest["estimate"] == pytest.approx(1.5, rel=0.25)


@pytest.mark.parametrize("name", ["tags.csv", "tags.xlsx", "tags.parquet"])
def test_each_kind_of_table_keeps_its_accents(name, capsys):
    tags = pd.read_csv("ocean/fish.csv", nrows=300).assign(programme=["Réunion", "Mayotte"] * 150)
    if name.endswith("csv"):
        tags.to_csv(name, encoding="cp1252", index=False)
    else:
        (tags.to_excel if name.endswith("xlsx") else tags.to_parquet)(name, index=False)
    assert status_of(f"describe {name}") == 0
    assert "Réunion" in capsys.readouterr().out


def test_the_extras_load():
    assert callable(import_module("natmort.app.server").serve)
    assert callable(import_module("distributed").Client)
