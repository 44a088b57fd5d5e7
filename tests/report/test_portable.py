"""A saved folder can be moved, and saving spares what the run read."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import natmort
from natmort.report import portable
from natmort.report.figures import render

FIT = {"m": 1, "f": 1, "reporting": 0.58}
STUDY = """format = 2
[steps.growth]
tags = "../data/fish.csv"
[steps.fit]
tags = "../data/fish.csv"
growth = "@growth"
m = "1"
f = "1"
reporting = 0.58
[steps.export]
result = "@fit"
to = "ss3"
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(render, "plates_of", lambda result: [])
    monkeypatch.chdir(tmp_path)
    project = tmp_path / "project"
    natmort.simulate(releases=1500, events=12, release_years=2, measured=1, out=project / "data")
    return project


@pytest.fixture(params=["near", "far"])
def distance(request, monkeypatch):
    """Data and results may share only the root of the disk."""
    if request.param == "far":
        monkeypatch.setattr(portable, "_is_near", lambda folder, path: folder in path.parents)


def send(folder, project):
    """Only the folder arrives, and it says nothing of where it was."""
    sent = shutil.move(folder, project.parent / "colleague" / "inbox" / "results")
    shutil.rmtree(project)
    for name in ("result.json", "report.html", "study.toml"):
        for path in sent.rglob(name):
            assert project.parent.name not in path.read_text(encoding="utf-8"), path
    return sent


def test_a_folder_that_is_sent_alone_repeats(project, distance):
    tags = project / "data/fish.csv"
    natmort.growth(tags, out=project / "growth")
    first = natmort.fit(tags, growth=project / "growth", **FIT, out=project / "fit")
    sent = send(project / "fit", project)
    again = natmort.run(sent, out="again")
    assert again.estimates.equals(first.estimates)
    assert "inputs" not in [check.name for check in again.checks]
    assert all(os.path.exists(given["path"]) for given in natmort.load(sent).inputs)


def test_a_study_that_is_sent_alone_repeats(project, distance):
    (project / "work").mkdir()
    (project / "work/a.toml").write_text(STUDY)
    first = natmort.run(project / "work/a.toml", workers=1)
    assert natmort.run(project / "work/a.toml", workers=1).tables["steps"].frame["reused"].all()
    sent = send(project / "work/a-results", project)
    assert len(list(sent.rglob("fish.csv"))) == 1
    natmort.load(sent).save("copy")
    shutil.rmtree(sent)
    assert natmort.run("copy", out="again", workers=1).estimates.equals(first.estimates)


def test_the_original_comes_before_the_copy(project):
    tags = project / "data/fish.csv"
    natmort.describe(tags, out=project / "out")
    tags.write_text("".join(tags.read_text().splitlines(keepends=True)[:1001]))
    again = natmort.run(project / "out", out="again")
    assert again.released == 1000
    assert "inputs" in [check.name for check in again.checks if not check.passed]


def test_a_large_input_is_named_and_not_copied(project, monkeypatch):
    monkeypatch.setattr(portable, "MOST_BYTES_COPIED", 1000)
    natmort.describe(project / "data/fish.csv", out=project / "out")
    assert not (project / "out/inputs").exists()
    moved = shutil.move(project, project.parent / "moved")
    assert natmort.run(moved / "out", out="again").released == 1500


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_a_run_does_not_remove_its_tags(project, snapshot, link):
    tags, before = project / "data/fish.csv", snapshot(project / "data")
    if link:
        with suppress(OSError):
            link(tags, tags := project / "linked.csv")
        if not tags.exists():
            pytest.skip("links cannot be made here")
    with pytest.raises(natmort.InputError, match=r"fish\.csv: this run reads"):
        natmort.growth(tags, out=project / "data")
    with pytest.raises(natmort.InputError, match=r"fish\.csv: this run reads"):
        natmort.describe(tags).save(project / "data")
    (project / "a.toml").write_text(f'format = 2\n[steps.describe]\ntags = "{tags.as_posix()}"\n')
    with pytest.raises(natmort.InputError, match=r"fish\.csv: this run reads"):
        natmort.run(project / "a.toml", out=project / "data")
    assert snapshot(project / "data") == before


def test_an_export_does_not_replace_its_source(project):
    natmort.prior(max_age=15, out="results")
    for source in ("results", "results/result.json", natmort.load("results")):
        with pytest.raises(natmort.InputError, match="this run reads"):
            natmort.export(source, to="ss3", out="results")
    assert natmort.load("results").command == "prior"


def test_a_study_does_not_remove_the_file_that_it_uses_for_a_step(project):
    steps = '[steps.ocean]\ncommand = "simulate"\nreleases = 500\n[steps.describe]\ntags = "@ocean"'
    (project / "a.toml").write_text(f"format = 2\n{steps}")
    natmort.run(project / "a.toml", out="out")
    with pytest.raises(natmort.InputError, match="this run reads"):
        natmort.run(project / "a.toml", use="ocean=out/ocean/fish.csv", out="out")
    assert os.path.exists("out/ocean/fish.csv")


def test_copies_of_the_tags_are_spoken_of_and_can_be_left_out(project, distance, cli):
    fit = ("fit", project / "data/fish.csv", "--m", 1, "--f", 1, "--reporting", 0.58)
    assert "inputs has copies of your input data" in cli(*fit, "--out", "out")[2]
    assert list(Path("out/inputs").rglob("fish.csv"))
    assert "copies" not in cli(*fit, "--out", "out", "--no-copy-inputs")[2]
    again = natmort.run("out", out="again")
    assert again.estimates.equals(natmort.load("out").estimates)
    assert not list(Path().rglob("inputs"))


def test_a_data_frame_and_an_earlier_results_tags_are_left_out_too(project):
    growth = natmort.growth(project / "data/fish.csv")
    fit = natmort.fit(pd.read_csv(project / "data/fish.csv"), growth=growth, **FIT)
    fit.save("without", copy_inputs=False)
    assert not Path("without/inputs").exists()
    fit.save("with")
    assert {"tags.parquet", "fish.csv"} <= {path.name for path in Path("with/inputs").rglob("*")}


@pytest.mark.parametrize("asked_by", ["run", "step", "save"])
def test_a_study_can_leave_out_its_copies(project, asked_by):
    (project / "study").mkdir()
    study = project / "study/study.toml"
    study.write_text(STUDY)
    result = natmort.run(study, out="out")
    assert Path("out/inputs").exists()
    if asked_by == "save":
        result.save(out := "other", copy_inputs=False)
    else:
        study.write_text(STUDY + ("copy_inputs = false" if asked_by == "step" else ""))
        natmort.run(study, out=(out := "out"), copy_inputs=asked_by != "run")
    assert not list(Path(out).rglob("inputs"))
