"""Files and options that do not belong together are refused, or fail a check."""

import shutil

import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.inputs.assessment import read_assessment

from .made_up_models import MadeUp, source

FISHING = {"selectivity": "knife-edge:age=2", "f": 0.2}


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def test_a_named_data_file_picks_its_own_model_over_the_starters(tmp_path):
    MadeUp().write(tmp_path)
    other = MadeUp(seasons="quarters-as-years").write(tmp_path / "other")
    for name in ("control", "data"):
        shutil.copy(other.with_stem(name), tmp_path / f"old-{name}.ss")
    steps = {
        name: read_assessment(tmp_path / name).contents.step
        for name in ("", "data.ss", "forecast.ss", "old-data.ss")
    }
    assert steps == {"": 1, "data.ss": 1, "forecast.ss": 1, "old-data.ss": 0.25}


def test_a_folder_with_both_programs_is_refused_until_a_file_is_named(tmp_path):
    control = MadeUp().write(tmp_path)
    (tmp_path / "a.ini").write_text("# number of age classes\n4\n")
    with pytest.raises(InputError, match="Stock Synthesis and a MULTIFAN-CL model"):
        read_assessment(tmp_path)
    assert read_assessment(control).program == "Stock Synthesis"


def test_another_models_data_file_is_refused(tmp_path):
    control, other = MadeUp(sexes=2).write(tmp_path), MadeUp().write(tmp_path / "other")
    with pytest.raises(InputError, match="other sexes, ages or seasons"):
        natmort.export(0.3, to="ss3", into=control, data=other.with_stem("data"))


@pytest.mark.parametrize(
    ("check", "options"),
    [
        ("time step", {"model_year_months": 3}),
        ("first age", {"ages": "1:9:1", "assessment": None}),
        ("first age", {"ages": "0:9:1", "assessment": None, "to": "mfcl"}),
    ],
)
def test_ages_that_are_not_the_models_fail_until_the_remedy_is_typed(
    typed, tmp_path, check, options
):
    options = {"assessment": MadeUp().write(tmp_path), "to": "ss3"} | options
    wrong = natmort.export(source("two-stage"), **options)
    assert f"CAUTION this export failed checks: {check}" in "".join(wrong.files.values())
    remedy = typed(failed(wrong)[check].remedy)
    assert not failed(natmort.export(source("two-stage"), **options | remedy))


def test_a_young_reference_age_that_lifts_the_whole_curve_fails(typed, tmp_path):
    control = MadeUp().write(tmp_path)
    prior = natmort.prior(max_age=12, assessment=control, shape="length-inverse", reference_age=0.5)
    export = natmort.export(prior, assessment=control)
    oldest = export.tables["model-m"].frame.iloc[-1]
    assert oldest["used"] > 1.1 * oldest["asked"]
    remedy = typed(failed(export)["model M"].remedy)
    assert not failed(natmort.export(prior, assessment=control, **remedy))


def test_k_per_quarter_at_export_is_set_against_the_fits_curve(by_size):
    assert "growth units" in failed(natmort.export(by_size(), to="ss3", growth="80,0.125,0"))
    assert not failed(natmort.export(by_size(), to="ss3", growth="85,0.4,0"))


def test_impact_fails_a_prior_that_was_made_with_other_growth(tmp_path):
    control = MadeUp().write(tmp_path)
    other = natmort.prior(max_age=12, growth="150,0.35,0", shape="length-inverse", reference_age=4)
    assert "growth" in failed(natmort.impact(other, assessment=control, **FISHING))
    assert not failed(natmort.impact(source("at-age"), assessment=control, **FISHING))


def test_impact_takes_the_assessments_steepness(tmp_path):
    control = MadeUp().write(tmp_path)
    typed_in = natmort.impact(0.3, assessment=control, steepness=0.45, **FISHING)
    control.write_text(control.read_text().replace("0.2 1 0.7 ", "0.2 1 0.45 "))
    taken = natmort.impact(0.3, assessment=control, **FISHING)
    pd.testing.assert_frame_equal(taken.estimates, typed_in.estimates)
    assert natmort.impact(0.3, assessment=control, steepness=0.9, **FISHING).settings[
        "steepness"
    ] == pytest.approx(0.9)


def test_real_assessments_give_their_steepness(shared):
    for folder in ("ss3", "assessments/skj-2022"):
        assert read_assessment(shared / "data" / folder).take("steepness") == 0.8


def test_another_assessments_tags_do_not_take_its_reporting_unannounced(shared):
    options = {"assessment": shared / "data/assessments/skj-2022", "programme": "PTTP"}
    options |= {"years": "2008", "m": 1, "f": 1, "mixing": 1}
    yellowfin = natmort.fit(shared / "data/mfcl/yft-2023.tag", growth="142.7,0.53", **options)
    assert "same numbers" in failed(yellowfin)["assessment"].message
    assert "assessment" not in failed(natmort.fit(shared / "data/mfcl/skj-2022.tag", **options))


def test_the_assessments_growth_serves_fish_that_were_released_by_age(shared):
    result = natmort.fit(assessment=shared / "data/ss3", m="lorenzen", f="1")
    assert "assessment" in {own.name: own.source for own in result.assumptions}["growth"]


@pytest.mark.parametrize("header", ["age_quarters", "Age (qtrs)", "AgeInQuarters", "agequarters"])
def test_a_header_gives_the_unit_of_ages(header):
    table = pd.DataFrame({header: [0, 4, 8], "m": [1.0, 0.5, 0.25]})
    exported = natmort.export(table, to="ss3", ages="0:2:1").estimates["estimate"]
    assert exported.tolist() == pytest.approx([1, 0.5, 0.25])


def test_an_m_headed_per_quarter_is_refused():
    table = pd.DataFrame({"age": [0, 1], "M (per quarter)": [0.3, 0.2]})
    with pytest.raises(InputError, match="says per quarter"):
        natmort.export(table, to="ss3")


def test_a_results_rows_as_a_table_keep_their_edges_and_marks(by_size):
    source = by_size({"flag": ["few returns", "", ""]})
    options = {"to": "ss3", "ages": "0:3:1", "growth": "80,0.5,0"}
    tabled = natmort.export(source.estimates, column={"m": "estimate"}, **options).estimates
    assert tabled["estimate"].tolist() == pytest.approx([2, 1, 0.5, 0.5])
    assert tabled["flag"].tolist() == ["few returns", "", "", ""]


def test_a_blank_edge_of_a_class_is_refused():
    table = pd.DataFrame({"length": [30, 45, 60], "size_from": [None, None, 55], "m": [2, 1, 0.5]})
    with pytest.raises(InputError, match="row 2, column 'size_from'"):
        natmort.export(table, to="ss3", growth="80,0.5,0")


@pytest.mark.parametrize(("k", "fails"), [(0.125, True), (0.5, False)])
def test_impact_sets_its_curve_against_the_fits_as_export_does(by_size, k, fails):
    life = {"growth": f"80,{k},0", "weight": "2e-5,3", "maturity": "logistic:l50=45,slope=0.3"}
    assert ("growth units" in failed(natmort.impact(by_size(), **life, **FISHING))) == fails
