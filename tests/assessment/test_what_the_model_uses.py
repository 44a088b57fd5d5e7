"""Models whose extras would keep an exported M from being used as it stands."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.inputs.assessment import read_assessment
from natmort.inputs.mortality import Mortality

from .made_up_models import MadeUp, source


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def used(export):
    return export.tables["model-m"].frame


@pytest.fixture
def into(tmp_path):
    def export(name, options=None, **model):
        control = MadeUp(**model).write(tmp_path / "model")
        return natmort.export(source(name), assessment=control.parent, **options or {})

    return export


def test_a_block_that_replaces_m_fails_and_one_that_multiplies_it_follows(into):
    fault = failed(into("adult", in_time="block-value"))["M in time"].message
    assert "1993-1994, 1996-1998" in fault
    assert "M of their own" in fault
    follows = into("adult", in_time="block-times")
    assert not failed(follows)
    by_year = used(follows).query("model_age == 0")["used"]
    assert by_year.tolist() == pytest.approx(0.45 * np.exp([0, 0.3, 0, -0.2]))


def test_a_trend_keeps_its_proportion_to_m(into):
    # From .25 to 60% of the way between its bounds of .1 and .7, which is .46.
    trend = used(into("adult", in_time="trend-share")).query("model_age == 0")["used"]
    assert trend.iloc[[0, -1]].tolist() == pytest.approx([0.45, 0.46 * 0.45 / 0.25], rel=1e-5)
    assert "M in time" in failed(into("adult", in_time="trend-value"))


def test_a_lorenzen_m_that_varies_in_time_is_not_trusted_nor_made(into):
    assert (
        "infinite" in failed(into("adult", m_type="2", in_time="block-times"))["M in time"].message
    )
    with pytest.raises(InputError, match="varies in time"):
        into("at-age", in_time="block-times")


def test_a_link_to_the_environment_fails_as_not_worked_out(tmp_path):
    control = MadeUp().write(tmp_path)
    control.write_text(control.read_text().replace("0.25 0 9 0 -2 0 ", "0.25 0 9 0 -2 201 ", 1))
    export = natmort.export(source("adult"), to="ss3", into=control)
    assert "environment" in failed(export)["M in time"].message


def test_a_starter_that_reads_the_par_file_fails_unless_m_is_no_parameter(tmp_path):
    for m_type, expected in (("0", ["starter"]), ("3", [])):
        control = MadeUp(m_type, reads_par=True).write(tmp_path)
        assert list(failed(natmort.export(0.4, to="ss3", into=control))) == expected


def test_a_predator_fleet_fails(into):
    assert "SHARKS" in failed(into("number", predator=True))["predators"].message


def test_males_that_copy_females_go_on_doing_so_unless_their_m_differs(into):
    assert into("adult", sexes=2, mirrored=True).files["control.ss"].count("lognormal") == 1
    apart = into("by-sex", sexes=2, mirrored=True)
    assert used(apart).groupby("sex")["used"].mean().tolist() == pytest.approx([0.54, 0.36])
    assert "parameter of its own" in " ".join(apart.notes)
    assert "offset of 0.1" in " ".join(into("adult", sexes=2, offsets=2).notes)


def test_an_adult_prior_on_young_fish_fails_and_its_remedy_mends_it(into, tmp_path):
    remedy = failed(into("adult", m_type="2-young"))["adult prior"].remedy
    assert "2-8" in remedy
    folder = tmp_path / "model"
    prior = natmort.prior(max_age=12, assessment=folder, shape="length-inverse", scale_ages="2-8")
    mended = natmort.export(prior, assessment=folder)
    assert not failed(mended)
    assert used(mended)["used"][2:].mean() == pytest.approx(0.45)


def test_two_stage_m_with_chained_offsets_takes_no_prior(into):
    with pytest.raises(InputError, match="parameter_offset_approach 3"):
        into("adult", m_type="5", offsets=3)


def test_fish_that_settle_a_year_late_take_the_m_of_their_own_size(into):
    on_time, late = (into("two-stage", settlement=at).estimates for at in ("january", "age-1"))
    assert late["estimate"][1:].tolist() == pytest.approx(on_time["estimate"][:-1].tolist())


def test_a_curve_in_the_models_own_ages_is_not_moved_again(into, tmp_path):
    late = into("two-stage", settlement="age-1").estimates["estimate"]
    prior = natmort.prior(max_age=12, shape="two-stage", assessment=tmp_path / "model")
    own = natmort.export(prior, assessment=tmp_path / "model").estimates["estimate"]
    assert own[2:].tolist() == pytest.approx(late[2:].tolist(), rel=1e-3)


def test_another_growth_curve_than_the_models_fails(into, by_size, tmp_path):
    control, slow = MadeUp().write(tmp_path), by_size(details={"growth": "80,0.2,0"})
    assert "growth" in failed(natmort.export(slow, to="ss3", into=control))
    # The model's own curve then takes its place, but is over twice as fast as the fit's.
    assert list(failed(natmort.export(slow, assessment=control))) == ["growth units"]


def test_one_over_length_becomes_type_2_or_6_with_the_adult_prior(into):
    for name, setup in (("at-age", ["2", "4"]), ("over-ages", ["6", "2", "6"])):
        export = into(name)
        lines = [line.split() for line in export.files["m-for-ss3.txt"].splitlines()]
        *heading, parameter = (words for words in lines if words[0] != "#")
        assert [words[0] for words in heading] == setup
        assert parameter[2:6] == ["0.45", "-0.798508", "0.31", "3"]
        assert not failed(export)
    assert "model M" in failed(into("two-stage", {"form": "lorenzen"}))
    with pytest.raises(InputError, match="same at every age"):
        into("adult", {"form": "lorenzen"})


def test_type_6_fails_for_the_version_that_miscalculates_it(tmp_path):
    control = MadeUp().write(tmp_path)
    control.write_text("#V3.30.25.00\n" + control.read_text())
    assert list(failed(natmort.export(source("over-ages"), assessment=control))) == ["version"]
    assert not failed(natmort.export(source("at-age"), assessment=control))


def test_a_finished_run_gives_its_fitted_values(tmp_path):
    control = MadeUp(reads_par=True).write(tmp_path)
    with pytest.raises(InputError, match=r"ss3\.par, which is missing"):
        read_assessment(tmp_path)
    values = [0.31, 18, 95, 0.35, 0.1, 0.1, 2e-5, 3, 50, -0.25, 1, 0, 1, 0.5]
    (tmp_path / "ss3.par").write_text("".join(f"# MGparm[1]:\n{value}\n" for value in values))
    assert read_assessment(tmp_path).m_table()["m"][0] == 0.31

    (tmp_path / "control.ss_new").write_text(control.read_text().replace("0.7 0.25", "0.7 0.33"))
    assert read_assessment(control).m_table()["m"][0] == 0.33
    rows = [
        f"1 1 1 1 {year} 1 {era}" + f" {m}" * 9
        for year, era, m in ((1991, "TIME", 0.3), (1998, "TIME", 0.37), (1999, "FORE", 0.2))
    ]
    header = "Area Bio_Pattern Sex Settlement Yr Seas Era 0 1 2 3 4 5 6 7 8"
    (tmp_path / "Report.sso").write_text(
        "\n".join(["#V3.30", "Natural_Mortality report:43", header, *rows, ""])
    )
    fitted = read_assessment(tmp_path)
    assert fitted.m_table()["m"].tolist() == [0.37] * 9
    assert fitted.source("m") == "the assessment: fitted, from Report.sso"


def test_the_smallest_fish_fail_until_the_user_has_chosen(by_size):
    doubted = by_size({"estimate": [9, 1, 0.5], "flag": ["may be tagging deaths", "", ""]})
    options = {"to": "mfcl", "ages": "0.25:2:0.25"}
    unchosen = natmort.export(doubted, **options)
    assert list(failed(unchosen)) == ["smallest fish"]
    both = unchosen.tables["smallest-fish"].frame
    carried = 1 * 40 / (80 * (1 - np.exp(-0.5 * np.array([0.25, 0.5, 0.75]))))
    assert both["keep"].tolist() == pytest.approx([9, 9, 9, 1])
    assert both["length_inverse"].tolist() == pytest.approx([*carried, 1])
    for choice, column in (("keep", "keep"), ("length-inverse", "length_inverse")):
        chosen = natmort.export(doubted, smallest_fish=choice, **options)
        assert chosen.estimates["estimate"][:4].tolist() == pytest.approx(both[column].tolist())
        assert not failed(chosen)
    assert "smallest fish" in failed(natmort.export(by_size({"estimate": [9, 1, 0.5]}), **options))
    assert not failed(natmort.export(by_size(), **options))


FISHING = {"selectivity": "knife-edge:age=2", "f": 0.2}


def test_impact_takes_the_assessments_m_as_its_baseline(tmp_path):
    MadeUp().write(tmp_path)
    table = pd.DataFrame({"age": [0, 5], "m": 0.25})
    impact = natmort.impact([table, 0.4], assessment=tmp_path, **FISHING)
    ratios = impact.tables["against-assessment"].frame.set_index(["source", "quantity"])["ratio"]
    assert ratios["table-1"].to_numpy() == pytest.approx(1, rel=1e-3)
    assert ratios["M=0.4", "f_msy"] > 1.2
    assert "starting values in control.ss" in impact.assumptions[0].source


def test_a_spline_whose_interval_reaches_zero_stays_within_reason(result_with, tmp_path):
    fit = result_with({"age": [1.0, 2.0, 4.0], "estimate": [1.0, 0.3, 0.5]})
    fit.estimates.loc[1, ["se", "lower", "upper"]] = [0.2, 0.0, 0.7]
    given = Mortality.from_estimates(fit.estimates, None, shape="spline", covered={"age": [1, 4]})
    fit = replace(fit, _gives={"m": given.to_json()})
    rows = natmort.export(fit, to="mfcl", ages="0.25:5:0.25").estimates.set_index("age")
    assert rows.loc[2.0, ["estimate", "lower", "upper"]].tolist() == pytest.approx(
        [0.3, 0, 0.7], abs=1e-4
    )
    assert (rows["upper"] < 3 * rows["estimate"]).all()
    MadeUp().write(tmp_path)
    points = natmort.impact(fit, assessment=tmp_path, **FISHING).estimates.dropna(subset="se")
    assert np.isfinite(points[["lower", "upper"]]).all(axis=None)


def test_growth_that_natmort_cannot_follow_fails_only_where_m_rests_on_it(into):
    model = {"m_type": "2", "settlement": "july", "growth": "k-by-age"}
    assert "cannot work out" in failed(into("adult", **model))["model M"].message
    assert not failed(into("number", **model))
