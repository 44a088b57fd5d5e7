"""`impact` with the selectivity and F of an assessment or a fit, and the reports that give them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.inputs.assessment import read_assessment
from natmort.inputs.mortality import Mortality

from .made_up_mfcl import MadeUpMfcl, write_par, write_report
from .made_up_models import MadeUp, write_ss3_report

LENGTHS = 25 + 75 * np.expm1(-0.22 * np.arange(12)) / np.expm1(-0.22 * 11)
LIFE = {"growth": "80,0.5,0", "weight": "2e-5,3", "maturity": "logistic:l50=45,slope=0.3"}


def said(result):
    return {own.name: f"{own.value} ({own.source})" for own in result.assumptions}


def same(result, expected):
    columns = ["quantity", "source", "estimate"]
    ours = result.estimates[result.estimates["quantity"] != "yield_lost_per_tonne"]
    pd.testing.assert_frame_equal(ours[columns], expected.estimates[columns], rtol=1e-3)


def test_multifans_report_gives_the_f_of_its_last_years(tmp_path):
    MadeUpMfcl().write(tmp_path)
    write_par(tmp_path)
    write_report(tmp_path, LENGTHS)
    result = natmort.impact(0.8, assessment=tmp_path)
    typed = {"assessment": tmp_path, "selectivity": "knife-edge:age=0.125"}
    same(result, natmort.impact(0.8, f=0.2, **typed))
    assert "plot-03.par.rep" in said(result)["current F"]
    assert result.settings["small"] == ["1"]
    same(natmort.impact(0.8, assessment=tmp_path, f=0.5), natmort.impact(0.8, f=0.5, **typed))


def test_a_par_file_alone_gives_selectivity_but_no_current_f(tmp_path):
    MadeUpMfcl().write(tmp_path)
    write_par(tmp_path)
    selectivity = read_assessment(tmp_path).selectivity()
    # The last two classes share one value, and the first and last nodes are at the ends.
    assert selectivity.at(lengths=LENGTHS[[0, 10, 11]], fishery="1") == pytest.approx(
        np.exp([0, -4, -4])
    )
    result = natmort.impact(0.8, assessment=tmp_path)
    assert "f_multiplier" not in set(result.estimates["quantity"])
    assert "03.par" in said(result)["selectivity"]


def test_stock_synthesis_report_gives_f_by_fleet_and_selectivity_by_year(tmp_path):
    MadeUp().write(tmp_path)
    write_ss3_report(tmp_path)
    result = natmort.impact(0.4, assessment=tmp_path)
    same(result, natmort.impact(0.4, assessment=tmp_path, selectivity="knife-edge:age=3", f=0.3))
    assert "Report.sso" in said(result)["selectivity"]
    selectivity = read_assessment(tmp_path).selectivity()
    at_two = [selectivity.at(ages=2.5, fishery="1", year=year) for year in (1994.9, 1995, 2005)]
    assert at_two == [1, 0, 0]


@pytest.mark.parametrize(("change", "word"), [({"m": 0.3}, "M"), ({"linf": 99}, "length")])
def test_stock_synthesis_report_is_compared(tmp_path, change, word):
    MadeUp().write(tmp_path)
    write_ss3_report(tmp_path)
    assert [(own.name, own.passed) for own in read_assessment(tmp_path).checks] == [
        ("model report", True)
    ]
    write_ss3_report(tmp_path, **change)
    assert f"works out {word} as" in read_assessment(tmp_path).checks[0].message


def test_stock_synthesis_files_are_found_in_any_case_and_give_the_fitted_steepness(tmp_path):
    MadeUp(reads_par=True).write(tmp_path)
    values = [0.31, 18, 95, 0.35, 0.1, 0.1, 2e-5, 3, 50, -0.25, 1, 0, 1, 0.5]
    text = "".join(f"# MGparm[1]:\n{value}\n" for value in values)
    (tmp_path / "ss3.par").write_text(f"{text}# SR_parm[1]:\n9\n# SR_parm[2]:\n0.48\n")
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name(path.name.upper()))
    assert read_assessment(tmp_path).take("steepness") == 0.48


def test_a_fits_own_f_serves_where_nothing_else_does(by_size):
    with pytest.raises(InputError, match="is required, since no"):
        natmort.impact(by_size(), **LIFE)
    rows = pd.DataFrame({"quantity": "M", "length": [30.0, 70], "estimate": [0.4, 0.40001]})
    f = Mortality.from_estimates(
        rows.assign(flag=""), None, shape="power", covered={"length": [30, 70]}
    )
    fit = replace(by_size(log_sd=0), _gives={"f": f.to_json()})
    result = natmort.impact(fit, **LIFE)
    same(result, natmort.impact(fit, selectivity="knife-edge:length=30", f=0.4, **LIFE))
    assert "from the result" in said(result)["current F"]


def test_growths_error_reaches_the_reference_points():
    result = natmort.impact(0.4, selectivity="knife-edge:age=2", f=0.3, growth_se=(4, 0), **LIFE)
    row = result.estimates.iloc[0]
    # Yield goes with L∞ cubed.
    assert row["upper"] / row["estimate"] == pytest.approx(1.05 ** (3 * 1.96), rel=0.01)


def test_real_skipjack_needs_nothing_else(shared):
    result = natmort.impact(1.2, assessment=shared / "data" / "assessments" / "skj-2022")
    assert all(check.passed for check in result.checks if check.name != "msy")
    assert "09.par" in said(result)["selectivity"]
