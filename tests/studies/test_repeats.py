"""Each command repeats from its own study file, and a step runs again when what it read changes."""

import os

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.api.commands import COMMANDS

GROWTH = [80.3, 0.848, 0]
TAGS = {"tags": "fish.csv", "reporting": "rates.csv", "growth": "growth.csv"}
TRIAL = {"releases": 900, "events": 10, "m": 1, "f": 1, "replicates": 2}
LIFE = {"growth": "growth.csv", "maturity": "logistic:l50=50,slope=0.2", "weight": [2e-5, 3]}
RUNS = {
    "example": {"folder": "shown"},
    "describe": {"tags": "fish.csv", "years": (2006, 2006)},
    "fit": TAGS | {"shedding": {"dart": 0.1}, "classes": [50], "f": 1},
    "compare": TAGS
    | {"preset": "peatman-2022", "follow": "1y", "classes": [50], "vary": {"m": ["size", 1]}},
    "growth": {"tags": "fish.csv"},
    "shedding": {"tags": "fish.csv", "by": "tag_type"},
    "reporting": {"tags": "seeded.csv"},
    "conditions": {"tags": "fish.csv", "draws": 20},
    "movement": {"tags": "places.csv"},
    "prior": {"growth": {"linf": 80, "k": 0.8}},
    "cohort": TAGS | {"breaks": [1, 1.5, 2], "score_m": "m.csv"},
    "simulate": {"like": "fish.csv"},
    "validate": TRIAL
    | {"truth": {"growth": "growth.csv"}, "preset": "peatman-2022", "follow": "1y"},
    "power": TRIAL,
    "export": {"result": "m.csv", "to": "ss3", "into": "control.ss"},
    "impact": {"results": ["m.csv", 0.5], "selectivity": "knife-edge:age=1", **LIFE},
}
CONTROL = "0 # wtatage\n1 # patterns\n3 #_natM_type\n0.2 0.2 0.2 0.2 0.2\n1 # GrowthModel\n"
DATA = "1 40 1 {months} 2 1 1 4 1\n"


def write_growth(path, linf=80):
    ages = np.arange(0, 8.1, 0.5)
    pd.DataFrame({"age": ages, "length": linf * -np.expm1(-0.8 * (ages + 0.1))}).to_csv(
        path, index=False
    )


@pytest.fixture
def project(tmp_path, monkeypatch):
    tables = natmort.simulate(
        releases=2000, events=12, release_years=2, growth=GROWTH, measured=1, taggers=2, seeded=200,
        double_tagged=0.5, shedding=0.1, tag_types="dart=0.5,anchor=0.5",
    ).tables  # fmt: skip
    for name in ("fish", "seeded"):
        tables[name].frame.to_csv(tmp_path / f"{name}.csv", index=False)
    fish = tables["fish"].frame
    homes = np.resize(["east", "west"], len(fish))
    found = np.where(np.arange(len(fish)) % 7 < 2, np.roll(homes, 1), homes)
    places = fish.assign(region=homes, recapture_region=np.where(fish["recaptured"], found, ""))
    places.to_csv(tmp_path / "places.csv", index=False)
    write_growth(tmp_path / "growth.csv")
    texts = {
        "rates.csv": "tag_type,reporting\ndart,0.5\nanchor,0.6\n",
        "m.csv": "age,m\n0,1\n2,0.5\n",
    }
    for name, text in (texts | {"control.ss": CONTROL, "data.ss": DATA.format(months=12)}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_command_is_repeated():
    assert set(COMMANDS) - set(RUNS) == {"run"}


@pytest.mark.parametrize("command", RUNS)
def test_a_command_repeats_from_its_own_study_in_another_folder(command, project, caplog):
    workers = {"workers": 1} if command in ("compare", "validate", "power") else {}
    first = getattr(natmort, command)(**RUNS[command], **workers, out="first")
    os.chdir("elsewhere")
    caplog.clear()
    again = natmort.run(project / "first" / "study.toml", out="again", workers=1)
    pd.testing.assert_frame_equal(again.estimates, first.estimates)
    assert "no effect" not in caplog.text
    assert os.listdir() == ["again"]


STUDY = """format = 2
[steps.reporting]
tags = "seeded.csv"
[steps.fit]
tags = "fish.csv"
reporting = "@reporting"
m = "1"
f = "1"
[steps.validate]
like = "@fit"
truth = { growth = "growth.csv" }
replicates = 2
[steps.export]
result = "m.csv"
to = "ss3"
into = "control.ss"
"""


def test_a_step_runs_again_when_any_file_that_it_read_or_missed_changes(project):
    (project / "study.toml").write_text(STUDY)
    os.chdir("elsewhere")

    def rerun():
        steps = natmort.run(project / "study.toml", workers=1).tables["steps"].frame
        return set(steps["step"][~steps["reused"]])

    assert len(rerun()) == 4
    assert rerun() == set()
    (project / "data.ss").write_text(DATA.format(months=3))
    write_growth(project / "growth.csv", linf=90)
    assert rerun() == {"export", "validate"}
    (project / "other.ss").write_text(DATA.format(months=12))
    (project / "starter.ss").write_text("other.ss\ncontrol.ss\n0\n")
    assert rerun() == {"export"}
    pd.read_csv(project / "seeded.csv")[5:].to_csv(project / "seeded.csv", index=False)
    assert rerun() == {"reporting", "fit", "validate"}
