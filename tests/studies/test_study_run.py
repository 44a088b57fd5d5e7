import shutil
import tomllib

import pandas as pd
import pytest

import natmort
from natmort.api.studies import STEP_COMMANDS
from natmort.report.figures import render

STUDY = """format = 3
title = "Two fits"

[steps.ocean]
command = "simulate"
releases = 4000
events = 12
release_years = 2
measured = 1

[steps.growth]
tags = "@ocean"

[steps.fit]
tags = "@ocean"
classes = [45, 55]
growth = "@growth"
reporting = 0.58

[steps.low-reporting]
based_on = "fit"
reporting = 0.4
"""
FIT = {"classes": [45, 55], "growth": "80.3,0.848", "reporting": 0.58}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Drawing is most of the time of a small study, and is tested elsewhere."""
    monkeypatch.setattr(render, "plates_of", lambda result: [])


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


@pytest.fixture(scope="module")
def fish():
    return (
        natmort.simulate(releases=4000, events=12, release_years=2, measured=1).tables["fish"].frame
    )


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def reused(result):
    steps = result.tables["steps"].frame
    return steps.loc[steps["reused"], "step"].tolist()


def files(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*.*")
        if path.is_file()
    }


def assert_repeats(folder, again):
    result = natmort.run(folder / "study.toml", out=again)
    assert (again / "estimates.csv").read_bytes() == (folder / "estimates.csv").read_bytes()
    assert "inputs" not in [check.name for check in result.checks]


def test_steps_give_what_the_same_calls_give(study, fish):
    result = natmort.run(study)
    by_hand = natmort.fit(fish, **FIT | {"growth": natmort.growth(fish), "reporting": 0.4})
    saved = natmort.load(study.parent / "study-results" / "low-reporting")
    pd.testing.assert_frame_equal(saved.estimates, by_hand.estimates, rtol=1e-6)
    rows = result.estimates[result.estimates["study_step"] == "low-reporting"]
    assert rows["estimate"].tolist() == saved.estimates["estimate"].tolist()
    assert not any(b"unfinished" in text for text in files(study.parent).values())


def test_only_changed_steps_and_those_after_them_run_again(study):
    assert reused(natmort.run(study)) == []
    assert reused(natmort.run(study, workers=1)) == ["ocean", "growth", "fit", "low-reporting"]
    edit(study, "reporting = 0.4", "reporting = 0.45")
    assert reused(natmort.run(study)) == ["ocean", "growth", "fit"]
    edit(study, "[steps.growth]", '[steps.growth]\nyears = "2006"')
    assert reused(natmort.run(study)) == ["ocean"]
    (study.parent / "study-results" / "fit" / "fitted.csv").unlink()
    assert "fit" not in reused(natmort.run(study))
    assert reused(natmort.run(study, fresh=True)) == []


def test_a_failed_study_leaves_the_earlier_whole_and_keeps_its_finished_steps(study):
    out = study.parent / "study-results"
    natmort.run(study)
    before = files(out)
    edit(study, "releases = 4000", "releases = 4100")
    edit(study, "reporting = 0.4", 'years = "1950"')
    with pytest.raises(natmort.InputError, match="line 22, step low-reporting"):
        natmort.run(study)
    assert before.items() <= files(out).items()
    edit(study, 'years = "1950"', "")
    edit(study, "low-reporting", "renamed")
    assert reused(natmort.run(study)) == ["ocean", "growth", "fit"]
    assert natmort.load(out / "fit").released == 4100
    assert {path.name for path in out.iterdir() if path.is_dir()} == {
        "ocean", "growth", "fit", "renamed",
    }  # fmt: skip


def test_a_study_and_each_of_its_steps_repeat(study, tmp_path):
    natmort.run(study, out=tmp_path / "a").save(tmp_path / "copy")
    saved = tomllib.loads((tmp_path / "a" / "study.toml").read_text(encoding="utf-8"))
    assert (saved["title"], saved["steps"]["fit"]["growth"]) == ("Two fits", "@growth")
    assert_repeats(tmp_path / "a" / "fit", tmp_path / "b")
    shutil.rmtree(tmp_path / "a")
    assert_repeats(tmp_path / "copy", tmp_path / "c")


def test_use_puts_a_file_in_place_of_a_step(cli, study, fish, tmp_path):
    real = tmp_path / "real.csv"
    fish.head(3000).to_csv(real, index=False)
    status, printed, _ = cli("run", study, "--use", f"ocean={real}")
    assert status == 0
    assert "real.csv was given" in printed
    assert "simulated" not in printed
    assert natmort.load(tmp_path / "study-results" / "fit").released == 3000
    fish.head(3500).to_csv(real, index=False)
    assert reused(natmort.run(study, use={"ocean": real})) == []
    assert "no step takes 'low-reporting'" in cli("run", study, "--use", f"low-reporting={real}")[2]
    assert "did you mean 'ocean'" in cli("run", study, "--use", f"ocaen={real}")[2]


def test_a_saved_fit_repeats_after_its_project_moves(fish, tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    fish.to_csv("my tags.csv", index=False)
    natmort.fit("my tags.csv", **FIT, intervals="bootstrap", replicates=20, workers=1, out="r")
    monkeypatch.chdir(tmp_path)
    moved = (tmp_path / "project").rename(tmp_path / "moved")
    natmort.run(moved / "r", workers=1, out="again")
    for name in ("estimates.csv", "fitted.csv"):
        assert (tmp_path / "again" / name).read_bytes() == (moved / "r" / name).read_bytes()


def test_a_fit_of_dataframes_and_results_repeats(fish, tmp_path):
    untidy = fish.assign(note=["lost", 3.5] * (len(fish) // 2))
    natmort.fit(untidy, **FIT | {"growth": natmort.growth(fish)}).save(tmp_path / "a")
    assert_repeats(tmp_path / "a", tmp_path / "b")
    natmort.fit(pd.concat([untidy, untidy["note"]], axis=1), **FIT, out=tmp_path / "c")
    assert_repeats(tmp_path / "c", tmp_path / "d")


def test_a_comparison_over_files_repeats(fish, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    natmort.growth(fish, out="g")
    natmort.compare(fish, **FIT, vary=["growth=g", "growth=87.8,0.839"], workers=1, out="a")
    monkeypatch.chdir(tmp_path / "a")
    assert_repeats(tmp_path / "a", tmp_path / "b")


def test_a_changed_input_is_reported(cli, fish, tmp_path):
    fish.to_csv(tmp_path / "tags.csv", index=False)
    natmort.fit(tmp_path / "tags.csv", **FIT, out=tmp_path / "a")
    fish.head(3900).to_csv(tmp_path / "tags.csv", index=False)
    status, printed, errors = cli("run", tmp_path / "a" / "study.toml", "--out", tmp_path / "b")
    assert status == 0
    assert "SHA-256 of ../tags.csv has changed" in errors
    assert "! inputs:" in printed
    assert "Delete last, follow" in " ".join(printed.split())
    assert "not a repeat" in (tmp_path / "b" / "report.html").read_text(encoding="utf-8")


def test_vary_may_be_a_table(tmp_path):
    from natmort.studies.steps import StepReader
    from natmort.studies.study_file import read_study

    vary = 'vary = { classes = [[41, 51], [45]], growth = ["@growth", "80,0.8"], smooth = [false] }'
    (tmp_path / "s.toml").write_text(f'{STUDY}[steps.compare]\nbased_on = "fit"\n{vary}')
    study = read_study(tmp_path / "s.toml", STEP_COMMANDS)
    earlier = {name: tmp_path / name for name in ("ocean", "growth")}
    settings = StepReader(study, {}, {}).settings_of(study.steps["compare"], tmp_path, earlier)
    assert settings.vary == (
        "classes=41,51", "classes=45", f"growth={tmp_path / 'growth'}", "growth=80,0.8",
        "smooth=False",
    )  # fmt: skip
