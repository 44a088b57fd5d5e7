"""Which of a MULTIFAN-CL model's files and sections count."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.inputs.assessment import read_assessment

from .made_up_mfcl import MadeUpMfcl, write_par, write_report, write_tags


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def row_5(export):
    lines = export.files["x.ini"].splitlines()
    return [float(word) for word in lines[lines.index("# age_pars") + 5].split()]


@pytest.mark.parametrize(
    "script",
    [
        "mfclo64 x.frq x.ini 00.par -makepar\nmfclo64 x.frq 00.par 01.par -switch 2 1 1 9 2 109 3",
        "mfclo64 x.frq 00.par 01.par \\\n -switch 1 2 109 3 # 2 109 0",
        "mfclo64 x.frq 00.par 01.par -file more.txt",
        "mfclo64 -file - <<A\n2 109 0\nA\nmfclo64 -file - <<B\n1 1 5 2 109 3\nB",
    ],
)
def test_a_flag_counts_wherever_a_script_sets_it(tmp_path, script):
    ini = MadeUpMfcl().write(tmp_path)
    (tmp_path / "doitall").write_text("mfclo64 x.frq 07.par 08.par -switch 1 1 1 100\n")
    (tmp_path / "RUN.BAT").write_text(script)
    (tmp_path / "more.txt").write_text("2 109 3 # Lorenzen\n")
    export = natmort.export(0.8, to="mfcl", into=ini)
    assert row_5(export)[:2] == pytest.approx([np.log(0.2), 0], abs=1e-5)
    assert {check.outcome for check in export.checks} == {"passed"}


def test_files_that_disagree_are_named(tmp_path):
    MadeUpMfcl("lorenzen").write(tmp_path)
    write_par(tmp_path, {(2, 109): 0})
    message = failed(natmort.export(0.8, assessment=tmp_path))["row-5"].message
    assert "0 in 03.par and 3 in doitall" in message
    assert "03.par" in failed(natmort.prior(max_age=9, assessment=tmp_path))["assessment"].message


def test_a_flag_in_a_variable_is_settled_only_by_a_par_file(tmp_path):
    MadeUpMfcl(more_flags="2 109 $FORM").write(tmp_path)
    assert "variable" in failed(natmort.export(0.8, assessment=tmp_path))["row-5"].message
    write_par(tmp_path)
    assert not failed(natmort.export(0.8, assessment=tmp_path))


def test_growth_that_is_not_understood_is_named_or_is_the_reports(tmp_path):
    MadeUpMfcl().write(tmp_path)
    write_par(tmp_path, {(1, 168): 1})
    assert "parest flag 168" in read_assessment(tmp_path).lacks("growth")
    write_report(tmp_path, lengths=np.linspace(30, 85, 12))
    assert read_assessment(tmp_path).m_table()["length"][1] == pytest.approx(35)


@pytest.mark.parametrize(
    ("m", "stretch", "word"), [(1.0, 1.0, None), (1.1, 1, "M"), (1, 0.9, "length")]
)
def test_the_models_report_is_compared_on_every_run(tmp_path, m, stretch, word):
    ini = MadeUpMfcl().write(tmp_path)
    write_par(tmp_path)
    lengths = 25 + 75 * np.expm1(-0.22 * np.arange(12)) / np.expm1(-0.22 * 11)
    write_report(tmp_path, m=0.3 * m, lengths=stretch * lengths)
    for result in (
        natmort.export(0.5, to="mfcl", into=ini),
        natmort.prior(max_age=9, assessment=ini),
    ):
        (check,) = (own for own in result.checks if own.name == "model report")
        assert check.passed if word is None else f"works out {word} as" in check.message


def test_the_fitted_file_gives_steepness_and_a_maturity_that_may_pass_1(tmp_path):
    MadeUpMfcl().write(tmp_path)
    assert read_assessment(tmp_path).take("steepness") == 0.75
    write_par(tmp_path, maturity=[0.01, 0.5, 1.004, *[0.6] * 9])
    model = read_assessment(tmp_path)
    assert model.take("steepness") == 0.62
    assert model.take("maturity").shares[1:4] == (0.5, 1, 0.6)
    # For M, old fish with fewer eggs are still adults.
    prior = natmort.prior(max_age=9, assessment=tmp_path, shape="two-stage", ages="2:3:1")
    assert prior.estimates["estimate"].tolist() == pytest.approx([0.6] * 3)


@pytest.mark.parametrize("steps", [1, 4])
def test_mixing_and_tag_loss_go_by_fishing_periods(tmp_path, steps):
    flags = "-9999 1 3 -10001 1 2 1 360 1"
    ini = MadeUpMfcl(steps_a_year=steps, more_flags=flags, groups=3).write(tmp_path)
    ini.write_text(ini.read_text() + "# tag shed rate\n0.03 0.03 0.03\n")
    model = read_assessment(tmp_path)
    assert model.take("mixing").tolist() == [0.75, 0.5, 0.75]
    assert model.take("shedding_rate") == pytest.approx(0.12)
    ini.write_text(ini.read_text().replace("0.03 0.03\n", "0.03 0.09\n"))
    uneven = read_assessment(tmp_path)
    assert uneven.take("shedding_rate") is None
    assert "0.12 to 0.36" in failed(uneven)["assessment"].message


def test_without_age_flag_198_reporting_is_by_fish_flags(tmp_path):
    flags = "-999 33 1 -1 34 1 -2 34 2 -999 35 50 -999 36 70 -2 36 40"
    MadeUpMfcl(more_flags=flags, groups=3).write(tmp_path)
    priors = read_assessment(tmp_path).take("reporting")
    assert priors.rate[priors.group].tolist() == [[0.7, 0.4]]
    assert (priors.rate * priors.log_sd).tolist() == pytest.approx([0.1, 0.1])


def test_pooled_fisheries_whose_reporting_differs_fail_a_check(tmp_path):
    flags = "-999 33 1 -1 34 1 -2 34 2 -999 35 50 -999 36 70 -2 36 40 -999 32 1"
    MadeUpMfcl(more_flags=flags, groups=3).write(tmp_path)
    write_tags(tmp_path)
    fit = natmort.fit(assessment=tmp_path, m=1, f=1)
    assert "Fish flag 32" in failed(fit)["assessment"].message


def test_a_yearly_class_grows_through_its_quarters(tmp_path):
    ini = MadeUpMfcl(steps_a_year=1).write(tmp_path)
    growth = read_assessment(ini).take("growth")["both"]
    table = {"length": [0, float(growth.length_at(1.4))], "m": [1.0, 0.2]}
    rows = natmort.export(pd.DataFrame(table), assessment=ini).estimates
    assert rows["estimate"][:2].tolist() == pytest.approx([0.6, 0.2])


def test_headings_may_have_any_white_space(tmp_path):
    ini = MadeUpMfcl("spline").write(tmp_path)
    expected = read_assessment(ini).m_table()
    ini.write_text(ini.read_text().replace(" ", "\t "))
    assert read_assessment(ini).m_table().equals(expected)


def test_a_file_cut_anywhere_is_named_or_gives_the_same(tmp_path):
    ini = MadeUpMfcl("lorenzen").write(tmp_path)
    text, whole = ini.read_text(), read_assessment(ini).contents
    for end in range(len("# ini version"), text.index("# The number of mean"), 19):
        ini.write_text(text[:end])
        try:
            export = natmort.export(0.5, assessment=ini)
            assert "whole file" in failed(export)
            assert read_assessment(ini).contents.steepness in (None, whole.steepness)
        except InputError as error:
            assert "x.ini" in str(error)


def test_a_script_or_a_report_that_is_cut_short_is_named(tmp_path):
    MadeUpMfcl("lorenzen").write(tmp_path)
    script = (tmp_path / "doitall").read_text()
    (tmp_path / "doitall").write_text(script[: script.index("2 109")])
    assert (
        "doitall is cut short" in failed(natmort.export(0.5, assessment=tmp_path))["row-5"].message
    )
    (tmp_path / "doitall").write_text(script.replace("2 109 3", ""), encoding="utf-16")
    (tmp_path / "empty.sh").touch()
    write_par(tmp_path)
    write_report(tmp_path, np.linspace(30, 85, 12))
    report = tmp_path / "plot-03.par.rep"
    report.write_text(report.read_text()[:-200])
    prior = natmort.prior(max_age=9, assessment=tmp_path)
    assert "plot-03.par.rep is cut short" in failed(prior)["assessment"].message


def test_sections_that_need_a_flag_which_no_file_shows_are_doubted(tmp_path):
    ini = MadeUpMfcl().write(tmp_path)
    ini.write_text(ini.read_text().replace("0.01 0.1 0.5 1", "1 1 1 1"))
    assert not read_assessment(ini).contents.doubts
    (tmp_path / "doitall").unlink()
    doubts = read_assessment(ini).contents.doubts
    assert "parest flag 173" in doubts["growth"]
    assert "age flag 188" in doubts["maturity"]
