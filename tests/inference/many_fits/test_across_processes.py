"""Python orders a set of texts anew in each process, which must reach no result and no journal."""

import os
import subprocess
import sys

import pytest

import natmort
from natmort.inference.storage import to_json

SCRIPT = """
import logging, sys, natmort
from pathlib import Path
from natmort.inference.many_fits import tally
from natmort.inference.storage import to_json

logging.basicConfig(level="INFO", stream=sys.stdout)
tally.BATCH_SECONDS, record = 0, tally.Tally.record

def stop_after_one(self, batch):
    record(self, batch)
    if sys.argv[1] == "stop":
        raise KeyboardInterrupt

tally.Tally.record = stop_after_one
for name, (command, keywords) in {runs}.items():
    try:
        Path(name + ".json").write_text(to_json(getattr(natmort, command)(**keywords)))
    except KeyboardInterrupt:
        pass
"""
FIT = {"tags": "fish.csv", "classes": "50", "growth": "80.3,0.848", "workers": 1, "m": "size"}
FIT |= {"reporting": "net=0.7,line=0.5", "shedding": 0.1, "f": "size+fishery+programme"}
RUNS = {
    "bootstrap": ("fit", FIT | {"intervals": "bootstrap", "replicates": 20}),
    "profile": ("fit", FIT | {"profile": "shedding=0.05,0.2"}),
    "compare": ("compare", FIT | {"vary": ["mixing=1", "mixing=2"]}),
    "validate": ("validate", {"releases": 1500, "events": 10, "replicates": 2, "workers": 1}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where each run was stopped under one hash seed, and finished under another."""
    folder = tmp_path_factory.mktemp("resumed")
    ocean = natmort.simulate(
        releases=2000, events=12, release_years=2, return_years=1, programmes="A,B",
        fishery_f=["net=0.6", "line=0.4"],
    )  # fmt: skip
    ocean.tables["fish"].frame.to_csv(folder / "fish.csv", index=False)
    for seed, action in ("1", "stop"), ("2", "finish"):
        environment = os.environ | {"PYTHONHASHSEED": seed, "NATMORT_CACHE": str(folder)}
        command = [sys.executable, "-c", SCRIPT.format(runs=RUNS), action]
        with (folder / action).open("w") as said:
            subprocess.run(command, cwd=folder, env=environment, stdout=said, check=True)
    return folder


def test_every_run_resumes_under_another_hash_seed(folder):
    said = (folder / "finish").read_text()
    assert said.count("resuming, with 1 of") == len(RUNS), said
    assert not list((folder / "replicates").iterdir())


@pytest.mark.parametrize("name", RUNS)
def test_a_resumed_run_gives_the_very_result_of_a_whole_one(folder, name, monkeypatch):
    monkeypatch.chdir(folder)
    command, keywords = RUNS[name]
    assert to_json(getattr(natmort, command)(**keywords)) == (folder / f"{name}.json").read_text()
