"""What users stored with a release opens whole in every later one.

`format-1` is a fit of 300 simulated fish. Each zip file is a project with results of each command,
from simulated fish, without the figures. Never save them again: a new format gets its own.
"""

import json
import shutil
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import natmort
from natmort.report.display import factor_columns, label

HERE = Path(__file__).parent
ARCHIVES = {path.stem: zipfile.ZipFile(path) for path in sorted(HERE.glob("format-*.zip"))}
SAVED = [
    f"{release}/{name.removesuffix('/result.json')}"
    for release, archive in ARCHIVES.items()
    for name in archive.namelist()
    if name.endswith("/result.json") and name.count("/") == 1
]


# In standard errors. The release of format 2 stopped a fit with event effects when it was within
# 0.002 of its optimum, so what it saved is no nearer than that.
SOLVER_SLACK = 0.005
# As a share. An error comes from the curvature at the solver's last step, which is less exact.
LIMIT_SLACK = 1e-3


def in_each_release(*names):
    return [name for name in SAVED if name.partition("/")[2] in names]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for release, archive in ARCHIVES.items():
        archive.extractall(folder / release)
    return folder


@pytest.fixture(scope="module")
def repeated(project, tmp_path_factory):
    """Runs a stored study once, and without the figures, which take most of the time."""

    @cache
    def run(name):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("natmort.report.figures.render.pictures_of", lambda result: [])
            return natmort.run(project / name, out=tmp_path_factory.mktemp("again"), workers=1)

    return run


def m_of(result):
    return result.estimates.query("quantity == 'M'")["estimate"].to_numpy()


def has_event_effects(result):
    """Or may have, where it is made of many fits. Format 1 had none."""
    of_many = result.command in ("compare", "validate", "power", "run")
    is_first = json.loads(result._home.read_bytes())["format"] == 1
    return "event-effects" in result.tables or (of_many and not is_first)


def assert_repeats(again, stored, interval_tolerance=LIMIT_SLACK):
    """A later release may add rows, such as a fit's survival, and may drop or change none."""
    factors = ["quantity", *factor_columns(stored.estimates)]
    # What a simulation scores is a result, and names no row.
    factors = [name for name in factors if stored.estimates[name].dtype != float or name == "age"]

    def keyed(rows):
        keys = rows.reindex(columns=factors).map(label).agg(" ".join, axis=1)
        return rows.set_index([keys, keys.groupby(keys).cumcount()])

    old = keyed(stored.estimates)
    new = keyed(again.estimates).reindex(old.index)
    slack = old["se"].fillna(0) * (SOLVER_SLACK if has_event_effects(stored) else 0)
    for column in ("estimate", "lower", "upper"):
        relative, errors = (1e-4, 1) if column == "estimate" else (interval_tolerance, 3)
        is_near = np.isclose(new[column], old[column], relative, errors * slack, equal_nan=True)
        assert is_near.all(), (column, old[column][~is_near], new[column][~is_near])


@pytest.mark.parametrize("release", ARCHIVES)
def test_every_command_of_a_release_is_there(project, release):
    listed = (HERE / f"settings-{release}.toml").read_text().count(' = """')
    saved = (project / release).glob("*/result.json")
    assert len({natmort.load(path).command for path in saved}) == listed


@pytest.mark.parametrize("name", SAVED)
def test_a_stored_result_opens_whole(project, name):
    saved = json.loads((project / name / "result.json").read_bytes())
    result = natmort.load(project / name)
    stored = np.array([row["estimate"] for row in saved["estimates"]], dtype=float)
    np.testing.assert_array_equal(result.estimates["estimate"], stored)
    assert [check.message for check in result.checks] == [own["message"] for own in saved["checks"]]
    assert list(result.tables) == list(saved["tables"])
    assert (
        result.details.items()
        >= {x: y for x, y in saved["details"].items() if x != "folder"}.items()
    )
    failed = not all(check["passed"] for check in saved["checks"])
    assert repr(result).startswith("Usable with these cautions") == failed


@pytest.mark.parametrize("name", in_each_release("fit", "compare", "cohort", "prior", "run"))
def test_a_stored_result_is_saved_again_with_its_figures(project, name, tmp_path):
    natmort.load(project / name).save(tmp_path / "again")
    assert list((tmp_path / "again").rglob("*.png"))
    again = natmort.load(tmp_path / "again")
    assert again.estimates["estimate"].equals(natmort.load(project / name).estimates["estimate"])


OF_DRAWS = ("format-2/fit-bootstrap", "format-2/validate-like")


@pytest.mark.parametrize("name", sorted({*SAVED} - {*OF_DRAWS, *in_each_release("example")}))
def test_a_stored_study_gives_its_stored_estimates(project, repeated, name):
    """The example shows today's defaults, and is left out."""
    # Draws of M are spread evenly, but not in the order that they were.
    tolerance = 0.03 if name == "format-1/impact" else LIMIT_SLACK
    assert_repeats(repeated(name), natmort.load(project / name), tolerance)
    assert not any("no effect" in note for note in repeated(name).notes)


def test_a_stored_bootstrap_repeats_as_nearly_as_its_replicates_are_solved(project, repeated):
    """A replicate stops within a few hundredths of an error of its optimum."""
    name = "format-2/fit-bootstrap"
    old, new = (own.estimates.iloc[0] for own in (natmort.load(project / name), repeated(name)))
    assert new["estimate"] == pytest.approx(old["estimate"], abs=SOLVER_SLACK * old["se"])
    for limit in ("lower", "upper"):
        assert new[limit] == pytest.approx(old[limit], abs=0.05 * old["se"])


def test_a_stored_validation_of_a_design_has_the_same_truth(project, repeated):
    """Its fish follow the fit to the last digit, so one fate that differs changes every draw."""
    name = "format-2/validate-like"
    old, new = (own.estimates for own in (natmort.load(project / name), repeated(name)))
    assert new["truth"].tolist() == pytest.approx(old["truth"].tolist(), rel=1e-3)
    assert (abs(new["estimate"] - old["estimate"]) < 2 * np.hypot(old["se"], new["se"])).all()


def test_a_study_written_by_hand_keeps_the_defaults_of_its_release(project, repeated):
    assert_repeats(repeated("format-2/by-hand.toml"), natmort.load(project / "format-2/by-hand"))


def test_a_stored_folder_repeats_from_its_own_copies_and_can_be_saved_over(project, tmp_path):
    sent = shutil.copytree(project / "format-2/fit", tmp_path / "sent")
    assert_repeats(natmort.run(sent, out=tmp_path / "again"), natmort.load(sent))
    natmort.prior(max_age=9, out=sent)
    assert not (sent / "fitted.csv").exists()


def test_the_first_stored_fit_repeats_and_exports(tmp_path):
    stored = natmort.load(HERE / "format-1")
    again = natmort.run(HERE / "format-1" / "study.toml", out=tmp_path / "again")
    assert m_of(again) == pytest.approx(m_of(stored), rel=1e-4)
    exported = natmort.export(stored, to="ss3", ages="0:5:1").estimates["estimate"]
    assert exported.iloc[-1] == pytest.approx(m_of(stored)[1])


@pytest.mark.parametrize(
    "name",
    in_each_release(
        "fit", "fit-lorenzen", "fit-two-stage", "fit-spline", "compare", "cohort", "prior"
    ),
)
def test_a_stored_m_is_exported_as_a_new_one_is(project, repeated, name):
    is_loose = has_event_effects(natmort.load(project / name))
    old, new = (
        natmort.export(own, to="ss3", ages="0:4:1", form="vector")
        for own in (project / name, repeated(name))
    )
    for column in ("estimate", "lower", "upper"):
        slack = 3 * SOLVER_SLACK * old.estimates["se"].max() if is_loose else 0
        np.testing.assert_allclose(old.estimates[column], new.estimates[column], 1e-3, slack)


@pytest.mark.parametrize("release", ARCHIVES)
def test_stored_corrections_and_a_stored_fit_feed_later_commands(project, release):
    project, settings = project / release, {"m": 1, "f": 1, "reporting": 0.58}
    fish = project / "data" / "fish.csv.gz"
    plain, corrected = (
        natmort.fit(fish, corrections=x, **settings) for x in (None, project / "conditions")
    )
    assert m_of(corrected) < m_of(plain)
    copy = natmort.validate(like=project / "fit-lorenzen", replicates=2, workers=1)
    truth = copy.estimates.query("quantity == 'M'")["truth"]
    assert truth.to_numpy() == pytest.approx(m_of(natmort.load(project / "fit-lorenzen")), rel=0.05)
