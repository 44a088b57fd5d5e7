"""Exports as the nearest curve of a model's own form, and to other programs."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import natmort
from natmort import InputError
from natmort.assessment.nearest import Wanted
from natmort.inputs.assessment import read_assessment

from .made_up_mfcl import MadeUpMfcl
from .made_up_models import MadeUp, source

LENGTHS = 25 + 75 * np.expm1(-0.22 * np.arange(12)) / np.expm1(-0.22 * 11)
AGES = np.arange(1, 13) / 4 - 0.125


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def used(export):
    return export.tables["model-m"].frame


def test_a_lorenzen_pair_is_the_weighted_line_through_log_m(tmp_path):
    MadeUpMfcl("lorenzen").write(tmp_path)
    m = 0.4 * (LENGTHS / 100) ** -1.3 * np.exp(0.05 * np.cos(np.arange(12)))
    log_sd = np.linspace(0.1, 0.6, 12)
    table = pd.DataFrame({"age": AGES, "m": m, "se": m * log_sd})
    export = natmort.export(table, assessment=tmp_path)
    line = np.polyfit(np.log(LENGTHS / 100), np.log(m), 1, w=1 / log_sd)
    assert used(export)["used"].tolist() == pytest.approx(
        np.exp(line[1]) * (LENGTHS / 100) ** line[0], rel=1e-4
    )
    assert not failed(export)
    assert "nearest Lorenzen curve" in export.findings[0]


@pytest.mark.parametrize(("se", "fails"), [(0.02, True), (0.4, False)])
def test_a_curve_fails_only_where_it_leaves_the_interval(tmp_path, se, fails):
    MadeUpMfcl("lorenzen").write(tmp_path)
    table = pd.DataFrame({"age": [0, 1, 2], "m": [1.0, 0.6, 1.0], "se": se})
    export = natmort.export(table, assessment=tmp_path)
    rows = used(export)
    assert ("row-5" in failed(export)) == fails
    assert rows["used"].between(rows["lower"], rows["upper"]).all() != fails


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1, 1), min_size=16, max_size=16))
def test_a_curve_inside_every_interval_is_found_if_there_is_one(numbers):
    basis = np.column_stack([np.ones(8), np.arange(8) / 8])
    widths, shifts = 0.1 + np.abs(numbers[:8]), 0.95 * np.array(numbers[8:])
    m = np.exp(basis @ [0.2, -1] + widths * shifts)
    wanted = Wanted(m, m / np.exp(widths), m * np.exp(widths), np.ones(8, dtype=bool))
    assert not wanted.outside(np.exp(basis @ wanted.nearest(basis))).any()


@pytest.mark.parametrize("offsets", [1, 2, 3])
def test_breakpoints_take_a_line_that_bends_at_them(tmp_path, offsets):
    MadeUp("1", offsets, sexes=2).write(tmp_path)
    line = np.interp(np.arange(9), [1, 4.5], [0.9, 0.3])
    table = pd.DataFrame({"age": np.tile(np.arange(9), 2), "m": np.r_[line, 1.2 * line]})
    export = natmort.export(table.assign(sex=["female"] * 9 + ["male"] * 9), assessment=tmp_path)
    assert used(export)["used"].tolist() == pytest.approx(table["m"].tolist(), rel=1e-4)
    assert "\n1 # natM_type" in export.files["control.ss"]
    assert not failed(export)


def test_a_lorenzen_type_keeps_its_form_and_takes_the_nearest_level(tmp_path):
    MadeUp("2").write(tmp_path)
    present = read_assessment(tmp_path).m_table()["m"]
    table = pd.DataFrame({"age": np.arange(9), "m": 1.7 * present})
    export = natmort.export(table, assessment=tmp_path)
    assert float(export.files["m-for-ss3.txt"].split()[2]) == pytest.approx(1.7 * 0.25, rel=1e-4)
    level = natmort.export(table.assign(m=np.linspace(0.4, 0.5, 9)), assessment=tmp_path)
    assert failed(level)["model M"].change == {"form": "vector"}


def test_a_prior_that_is_scaled_to_young_fish_is_not_the_m_of_mature_ones(tmp_path):
    MadeUp("5").write(tmp_path)
    young = natmort.prior(max_age=12, assessment=tmp_path, shape="length-inverse", reference_age=1)
    mature = natmort.export(young, assessment=tmp_path, form="prior").estimates["estimate"][0]
    lengths = 90 - 72 * np.exp(-0.35 * np.array([1, 8.5]))
    assert mature == pytest.approx(0.45 * lengths[0] / lengths[1], rel=0.01)


def quarters_as_years(folder):
    control = MadeUp().write(folder)
    for path in (control, control.with_stem("data")):
        path.write_text(path.read_text().replace("199", "10"))
    return control


def test_quarters_that_are_written_as_years_take_m_per_quarter(tmp_path):
    control = quarters_as_years(tmp_path)
    assert (
        "stand for quarters" in failed(natmort.export(0.6, assessment=control))["time step"].message
    )
    told = natmort.export(0.6, assessment=control, model_year_months=3)
    assert told.files["m-for-ss3.txt"].splitlines()[1].split()[:9] == ["0.15"] * 9
    assert used(told)["used"].tolist() == pytest.approx([0.6] * 9)
    assert told.tables["assessment_m"].frame["m"].tolist() == [1.0] * 9
    assert not failed(told)
    prior = natmort.export(source("adult"), assessment=control, model_year_months=3)
    assert float(prior.files["m-for-ss3.txt"].split()[2]) == pytest.approx(0.45 / 4)
    growth = read_assessment(control, year_months=3).take("growth")["both"]
    assert growth.k == pytest.approx(4 * 0.35)


def test_young_fish_grow_along_stock_synthesis_line(tmp_path):
    control = MadeUp(growth="two-lengths").write(tmp_path)
    # From 8 cm to 18 at age 1.5, so that fish of age 0 are 8.8, 10.5, 12.2 and 13.8 cm long.
    table = pd.DataFrame({"length": [0, 8, 11], "m": [9, 1.0, 0.5]})
    for model in ({"assessment": control}, {"to": "ss3", "into": control, "growth": control}):
        assert natmort.export(table, **model).estimates["estimate"][0] == pytest.approx(0.75)


def test_a_table_has_intervals_covariance_and_marks(by_size):
    result = by_size({"flag": ["", "few returns", ""]}, correlation=0.5)
    export = natmort.export(result, to="table", ages="1:3:0.5")
    table = pd.read_csv(io.StringIO(export.files["m-at-age.csv"])).fillna("")
    assert table["m"].tolist() == pytest.approx([1, 1, 0.5, 0.5, 0.5])
    assert table["flag"].tolist() == ["few returns"] * 2 + [""] * 2 + ["beyond the data"]
    assert table["upper"].tolist() == pytest.approx(table["m"] * np.exp(0.196), rel=1e-4)
    assert export.covariance[0] == pytest.approx([0.01, 0.01, 0.0025, 0.0025, 0.0025], rel=1e-3)
    assert export.tables["covariance"].frame["age_2"][0] == pytest.approx(0.0025, rel=1e-3)
    again = natmort.export(table, to="table", ages="1:3:0.5").estimates
    assert again["estimate"].tolist() == pytest.approx(table["m"].tolist())


def test_sam_gets_a_row_for_each_year(by_size):
    text = natmort.export(by_size(), to="sam", ages="1:4:1", years="2019-2021").files["nm.dat"]
    assert text.splitlines()[1:] == ["1 2", "2019 2021", "1 4", "1", *["1 0.5 0.5 0.5"] * 3]
    assert "CAUTION age classes 3-4: beyond the data" in text.splitlines()[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "FIRST-LAST"),
        ({"years": "2020-"}, "FIRST-LAST"),
        ({"years": "2000-2020", "ages": "1:4:0.5"}, "whole years"),
        ({"years": "2000-2020", "form": "prior"}, "or mfcl; drop"),
    ],
)
def test_bad_requests_for_sam(options, message):
    with pytest.raises(InputError, match=message):
        natmort.export(0.2, to="sam", **options)


def test_growths_error_widens_m_at_age_as_it_moves_length(by_size):
    inverse = by_size(
        {"estimate": 30 / np.array([25, 40, 60])}, {"m_shape": "power"}, correlation=1
    )
    options = {"to": "table", "ages": "1:2:0.25", "growth": "80,0.5,0", "growth_se": (8, 0)}
    rows = natmort.export(inverse, **options).estimates
    # M is 30/length, and one sd of L∞ makes every fish a tenth longer.
    expected = np.hypot(0.1, np.log(1.1))
    assert (rows["se"] / rows["estimate"]).tolist() == pytest.approx([expected] * 5, rel=1e-3)


def test_the_youngest_fish_of_an_m_by_age_are_doubted_too(result_with):
    rows = {"age": [0, 1, 2], "estimate": [6, 0.8, 0.5], "flag": ["may be tagging deaths", "", ""]}
    options = {"to": "ss3", "ages": "0:2:0.25"}
    assert "smallest fish" in failed(natmort.export(result_with(rows), **options))
    with pytest.raises(InputError, match="T0"):
        natmort.export(result_with(rows), smallest_fish="length-inverse", **options)
    options |= {"growth": "80,0.5,-0.5", "smallest_fish": "length-inverse"}
    carried = natmort.export(result_with(rows), **options)
    lengths = -np.expm1(-0.5 * (np.array([0.375, 0.875, 1.5]) + 0.5))
    expected = [*0.8 * lengths[2] / lengths[:2], 0.8]
    assert carried.estimates["estimate"][[1, 3, 4]].tolist() == pytest.approx(expected)
    assert not failed(carried)
