"""What the first screen says can be used, and what it sets beside M."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from natmort.inference.result import Check, Table, add_flag, estimates_table
from natmort.report import comparators
from natmort.report.figures import render, style
from natmort.report.figures.m_beside import m_plate
from natmort.report.html import leading_step
from natmort.report.opening import opening_of

OUTGROWN = Check("outgrown", False, "Fish outgrow this class.", mark="may be tagging deaths")


@pytest.fixture
def fit(made_up):
    def make(**changes):
        result = made_up(command="fit", **changes)
        result.estimates.insert(2, "length", [35.0, 50.0])
        result.estimates["size_from"] = [0.0, 41.0]
        return result

    return make


def test_a_check_that_marks_one_row_leaves_the_others_usable(fit):
    result = fit(checks=(OUTGROWN,))
    add_flag(result.estimates, [0], "may be tagging deaths")
    opening = opening_of(result)
    assert opening.grids[0].use == ["caution: may be tagging deaths", "yes"]
    assert result.verdict == "Usable with these cautions on 1 of the 2 rows of M: outgrown."


@pytest.mark.parametrize("name", ["time at liberty", "a check of a later release"])
def test_a_check_that_marks_no_row_puts_all_in_doubt(fit, name):
    result = fit(checks=(OUTGROWN, Check(name, False, "It failed.")))
    add_flag(result.estimates, [0], "may be tagging deaths")
    assert opening_of(result).grids[0].use[1] == "see the checks"
    assert result.verdict == f"Usable with these cautions: {name}; outgrown."


@pytest.mark.parametrize(
    "fault", [{"converged": False}, {"checks": (Check("units", False, "", outcome="stop"),)}]
)
def test_no_row_can_be_used_after_a_stop(fit, fault):
    assert opening_of(fit(**fault)).grids[0].use == ["no", "no"]


def test_the_assessments_m_is_read_at_each_rows_length(fit):
    assessed = pd.DataFrame({"length": [30, 40, 60], "age": [0, 1, 2], "m": [2.0, 1.0, 0.6]})
    both = pd.concat([assessed.assign(sex=sex) for sex in ("female", "male")])
    result = fit(tables={"assessment_m": Table("", both)})
    (grid,) = opening_of(result).grids
    assert [row[grid.headers.index("assessment")] for row in grid.rows] == ["1.50", "0.800"]
    with render.styled():
        axes = render.draw(m_plate(result, result.estimates), Figure()).axes[0]
    (line,) = [line for line in axes.lines if line.get_label() == "assessment"]
    assert line.get_ydata() == pytest.approx([1.5, 0.8])


def test_the_assessments_m_is_averaged_through_an_age_class():
    curve = pd.DataFrame({"age": [0, 2, 4], "m": [2.0, 1.0, 0.5]})
    rows = pd.DataFrame({"age_class": ["a", "b"], "age": [0, 2], "age_to": [2, np.nan]})
    assert comparators.assessment_at(curve, rows) == pytest.approx([1.5, 0.75])


def test_what_m_rests_on_stands_beside_it_as_a_range(fit):
    refits = pd.DataFrame(
        {
            "change": ["as fitted"] * 2 + ["longer mixing"] * 2,
            "row": ["M small", "M large"] * 2,
            "estimate": [3.21, 0.514, 3.5, 0.1],
            "lower": [1.6, 0.257] * 2,
            "upper": [6.4, 1.03] * 2,
            "outside": [False, False, False, True],
        }
    )
    (grid,) = opening_of(fit(tables={"rests_on": Table("", refits)})).grids
    assert [row[-1] for row in grid.rows] == ["3.21 to 3.50", "0.100 to 0.514"]
    assert [row[-1] for row in comparators.rests_on_grid(refits).rows] == ["3.50", "0.100 !"]

    refits.loc[2:, "estimate"] = np.nan
    opening = opening_of(fit(tables={"rests_on": Table("", refits)}))
    assert "other assumptions" not in opening.grids[0].headers
    assert opening.beside == ["M could not be refitted with longer mixing."]


def test_many_rows_by_programme_stand_side_by_side(made_up):
    rows = estimates_table(
        {"quantity": "M", "size_class": f"c{size}", "programme": name}
        | {"estimate": m + size, "lower": 0, "upper": 20, "flag": "few returns" * (size == 7)}
        for name, m in (("A", 1), ("B", 2))
        for size in range(8)
    )
    opening = opening_of(made_up(command="fit", estimates=rows))
    assert opening.grids[0].rows[7] == ["c7", "8.00 (0 to 20.0) !1", "9.00 (0 to 20.0) !1"]
    assert opening.key == ["few returns"]


def test_the_data_are_named_without_their_folder(fit):
    result = fit(
        inputs=({"setting": "tags", "name": r"C:\Users\me\skj.tag", "sha256": ""},),
        settings={"region": ["6", "7"]},
        released=1200.0,
        returned=90.0,
    )
    said = "1,200 fish released, and 90 returns. Read from skj.tag (region 6, 7)."
    assert opening_of(result).data == said


def test_a_study_leads_with_its_last_fit(made_up):
    commands = {"a": "prior", "b": "fit", "c": "fit", "d": "export", "e": "impact"}
    assert leading_step({name: made_up(command=own) for name, own in commands.items()}) == "c"


def scale_of(*rows):
    frame = pd.DataFrame(rows, columns=["estimate", "lower", "upper", "flag"])
    return style.rate_scale(frame)


def test_a_marked_row_does_not_flatten_the_others():
    sound = [(1.0, 0.7, 1.4, ""), (1.5, 1.0, 2.2, "")]
    assert not scale_of(*sound).logged
    high = scale_of(*sound, (9.0, 6.0, 4000.0, "may be tagging deaths"))
    assert high.logged
    assert 9 < high.high < 20
    assert scale_of(*sound, (800.0, 6.0, 4000.0, "at a bound")).high < 3


def test_an_interval_from_zero_has_a_place_on_a_logarithmic_scale():
    scale = scale_of((9.0, 6.0, 13.0, ""), (0.3, 0.0, 1.2, ""), (1.0, 0.0, 3.0, ""))
    assert scale.logged
    assert 0.01 < scale.low < 0.3
    assert np.isfinite(scale.high)


def test_one_survival_for_all_fish_stands_beside_m(made_up):
    rows = [
        {"quantity": quantity, "estimate": value, "lower": value - 0.1, "upper": value + 0.1}
        for quantity, value in (("M", 0.3), ("survival", 0.6))
    ]
    opening = opening_of(made_up(command="fit", estimates=estimates_table(rows)))
    assert opening.beside == ["Yearly survival 0.600 (0.500 to 0.700)."]
