"""natmort's reading of made-up models, before and after an export, against the real program's.

Each line of the .jsonl file is from MULTIFAN-CL (source of 624dee4), stopped before it estimated
anything: M per step and length in its report, and maturity in its .par file.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import natmort
from natmort.inputs.assessment import read_assessment

from .made_up_mfcl import N_AGES, MadeUpMfcl, source

LINES = Path(__file__).with_name("reported_by_multifan.jsonl").read_text().splitlines()


@pytest.mark.parametrize(
    "run", list(map(json.loads, LINES)), ids=lambda run: "-".join(map(str, run["model"]))
)
def test_what_is_worked_out_is_that_which_the_program_reported(run, tmp_path):
    ini = MadeUpMfcl(*run["model"]).write(tmp_path)
    model = read_assessment(tmp_path).contents
    lengths = model.growth["both"].length_at(model.step * np.arange(1, N_AGES + 1))
    assert lengths == pytest.approx(run["lengths"], abs=1e-4)
    assert model.maturity.at(lengths) == pytest.approx(run["maturity"], abs=1e-3)
    assert model.m["both"] * model.step == pytest.approx(run["before"], abs=6e-5)

    export = natmort.export(source(run["source"], ini), assessment=tmp_path)
    used = export.tables["model-m"].frame["used"].to_numpy()
    assert used * model.step == pytest.approx(run["after"], abs=1e-4)
    assert all(check.passed for check in export.checks)
