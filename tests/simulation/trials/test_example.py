import numpy as np
import pytest

import natmort


def test_the_example_runs_with_no_arguments_and_shows_the_truth(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, output, _ = cli("example")
    assert status == 0 and "truth" in output and "simulated" in output
    folder = tmp_path / "natmort-example"
    assert (folder / "results/report.html").is_file()
    assert all(check.passed for check in natmort.load(folder / "results").checks)

    m = natmort.example().estimates.query("quantity == 'M'")
    truth = np.interp(m["length"], [30, 45, 60, 80], [2.4, 1.6, 1.2, 1.0])
    assert m["truth"].tolist() == pytest.approx(truth, abs=0.005)
    assert m["truth"].between(m["lower"], m["upper"]).all()
    saved = natmort.load(folder / "results")
    assert m["estimate"].tolist() == saved.estimates["estimate"][: len(m)].tolist()
    assert saved.settings["m"] == "curve"

    with (folder / "study.toml").open("a", encoding="utf-8") as study:
        study.write("mixing = 2\n")
    status, _, errors = cli("example")
    assert status == 2 and "will not be replaced" in errors
