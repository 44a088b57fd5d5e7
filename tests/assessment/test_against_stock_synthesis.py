"""natmort's reading of made-up models, before and after an export, against the real program's.

Each line of the .jsonl file has Natural_Mortality from the Report.sso of Stock Synthesis
3.30.24.2, run with no estimation: for each sex, in three years and at four ages, of the last
growth pattern and settlement, as the mean over the seasons.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import natmort
from natmort.data.formats.model_file import ModelFile
from natmort.data.formats.ss3_control import read_control
from natmort.data.formats.ss3_dimensions import read_dimensions
from natmort.data.formats.ss3_mortality import model_m

from .made_up_models import MadeUp, source

LINES = Path(__file__).with_name("reported_by_stock_synthesis.jsonl").read_text().splitlines()
YEARS, AGES = [0, 3, 7], [0, 1, 4, 8]


def worked_out(text, folder):
    dimensions = read_dimensions(ModelFile.read(folder / "data.ss"))
    m = model_m(read_control(ModelFile.of("control.ss", text), dimensions))
    return m[:, -1, -1][:, YEARS][..., AGES].ravel()


@pytest.mark.parametrize(
    "run", list(map(json.loads, LINES)), ids=lambda run: "-".join(map(str, run["model"]))
)
def test_the_m_worked_out_is_that_which_the_program_reported(run, tmp_path):
    model = MadeUp(*run["model"])
    control = model.write(tmp_path)
    assert worked_out(control.read_text(), tmp_path) == pytest.approx(run["before"], rel=1e-4)

    quarterly = model.seasons == "quarters-as-years"
    # These were run as vectors, whatever the model's own form.
    form = "vector" if run["source"] == "two-stage" else None
    export = natmort.export(source(run["source"], quarterly), to="ss3", into=control, form=form)
    assert worked_out(export.files["control.ss"], tmp_path) == pytest.approx(run["after"], rel=1e-4)
    failed = sorted(check.name for check in export.checks if not check.passed)
    assert failed == run["failed"]
    if export.settings["form"] == "vector":
        asked = export.estimates["estimate"].to_numpy().reshape(model.sexes, 1, -1)[..., AGES]
        assert run["after"] == pytest.approx(np.repeat(asked, 3, axis=1).ravel(), rel=1e-4)
