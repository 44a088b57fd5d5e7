import pytest

import natmort


def test_more_fish_find_a_change_more_often_and_know_m_better(tmp_path):
    result = natmort.power(
        change=2, releases=[300, 12_000], events=24, replicates=6, classes=51, follow="2y",
        truth={"m": 1.2, "f": 1}, workers=1, out=tmp_path,
    )  # fmt: skip
    few, many = result.estimates["estimate"]
    assert few < 0.7 < many
    assert (result.estimates["lower"] <= result.estimates["estimate"]).all()
    precision = result.tables["precision"].frame.set_index("releases")["M 51 cm and over"]
    assert precision[12_000] < precision[300] / 2
    assert "12,000 fish detect a 100% rise" in result.findings[0]
    assert {path.stem for path in (tmp_path / "figures").iterdir()} == {"power", "precision"}


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--truth m-change=2", "give that as --change"),
        ("--releases 100.5", "not a whole number"),
        ("--split 1990", "outside the simulated years"),
        ("--split 2008,2010", "give one date"),
    ],
)
def test_bad_settings_get_one_line(cli, flags, phrase):
    status, _, errors = cli("power", *flags.split())
    assert status == 2 and errors.count("\n") == 1 and phrase in errors


def test_a_preset_decides_the_split_and_the_formula_as_it_does_in_a_fit():
    def tests(**settings):
        small = {"releases": 2000, "events": 10, "classes": 51, "replicates": 2, "workers": 1}
        result = natmort.power(preset="peatman-2022", mixing="3m", **small, **settings)
        return result.tables["tests"].frame

    assert tests().equals(tests(split_by="release", m="size:period"))
    assert not tests().equals(tests(split_by="calendar"))
