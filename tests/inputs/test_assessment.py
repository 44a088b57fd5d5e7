import shutil

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.formats.mfcl import read_tag_file
from natmort.data.formats.ss3 import read_data_file
from natmort.inputs.assessment import read_assessment
from natmort.inputs.curves import read_maturity, read_weight
from natmort.inputs.growth import read_growth


@pytest.fixture(scope="module")
def skipjack(shared):
    return read_assessment(shared / "data" / "assessments" / "skj-2022")


@pytest.fixture(scope="module")
def tags(skipjack):
    return read_tag_file("skj.tag", skipjack.tag_file().read_text())


def test_fitted_biology_is_that_in_the_models_own_report(shared, skipjack):
    own = pd.read_csv(shared / "data" / "tables" / "skj-2022-biology.csv")
    lengths = read_growth(skipjack.curve_text("growth")).curve.length_at(own["age"] / 4)
    assert lengths == pytest.approx(own["length"].to_numpy(), abs=1e-4)
    maturity = read_maturity(skipjack.curve_text("maturity"))
    assert maturity.at(lengths) == pytest.approx(own["maturity"].to_numpy(), abs=1e-4)
    (scenario,) = skipjack.m().scenarios([], None)
    per_quarter = scenario.by_sex["both"].at(own["age"].to_numpy() / 4) / 4
    assert per_quarter == pytest.approx(own["natmort"].to_numpy(), abs=6e-5)
    assert read_weight(skipjack.curve_text("weight")).b == pytest.approx(3.148282)
    assert skipjack.source("m") == "the assessment: fitted, from 09.par"


def test_reporting_is_the_priors_with_one_error_for_each_group(shared, skipjack, tags):
    expected = pd.read_csv(shared / "expected" / "skj-2022-reporting.csv")
    expected = expected[expected["programme"] != "pooled"].reset_index(drop=True)
    rates = skipjack.reporting(tags)
    rows = rates.rows_for(expected)
    known = ((expected["estimated"] == 1) & (expected["penalty"] > 1)).to_numpy()
    assert (rates.unknown[rows] == ~known).all()
    assert rates.value[rows][known] == pytest.approx(expected["target_percent"][known] / 100)

    returns = tags.returns.assign(
        programme=tags.releases["programme"].to_numpy()[tags.returns["release"]],
        fishery=tags.returns["fishery"].astype(int),
    ).merge(expected.assign(known=known), on=["programme", "fishery"])
    assert rates.unknown_share == pytest.approx(
        1 - np.average(returns["known"], weights=returns["count"])
    )
    used = expected["group"].isin(returns["group"]).to_numpy()
    group, sd = expected["group"].to_numpy(), np.where(known, expected["prior_sd"], 12**-0.5) * used
    shared_errors = np.outer(sd, sd) * (group[:, None] == group)
    assert rates.values.take(rows).covariance == pytest.approx(shared_errors, abs=5e-5)
    assert [check.outcome for check in skipjack.checks] == ["note"]


def test_mixing_is_that_of_each_release_group(shared, skipjack, tags):
    expected = pd.read_csv(shared / "expected" / "skj-2022-mixing.csv")
    periods = skipjack.mixing(tags)
    assert [4 * periods[str(group)] for group in expected["release_group"]] == list(
        expected["mixing_quarters"]
    )


def test_another_models_release_groups_are_not_taken_for_its_own(shared, skipjack):
    other = read_tag_file("bet.tag", (shared / "data" / "mfcl" / "bet-2023.tag").read_text())
    with pytest.raises(InputError, match=r"release groups of skj\.tag"):
        skipjack.mixing(other)


def test_an_ini_alone_gives_starting_values_and_owns_up_to_its_time_step(shared):
    yellowfin = read_assessment(shared / "data" / "mfcl" / "yft-2023.ini")
    table = yellowfin.m_table()
    assert table["length"].iloc[[0, -1]].tolist() == pytest.approx([19.8, 141.949], abs=1e-3)
    lorenzen = 4 * np.exp(-2.12624) * 141.949 / table["length"]
    assert table["m"].to_numpy() == pytest.approx(lorenzen.to_numpy(), rel=1e-5)
    assert "starting values" in yellowfin.source("growth")
    assert yellowfin.tag_file().name == "yft-2023.tag"
    assert [(check.name, check.passed) for check in yellowfin.checks] == [("assessment", False)]


def test_a_quarterly_stock_synthesis_model_is_read_in_years(shared):
    model = read_assessment(shared / "data" / "ss3" / "io-yft-2024-data.ss")
    table = model.m_table()
    assert table.loc[6, ["age", "m"]].tolist() == pytest.approx([6.5 / 4, 0.5372])
    growth = read_growth(model.curve_text("growth")).curve
    # K of .455 a year, from 22 cm at one quarter towards the L∞ that gives 145 cm at 28.
    linf = 22 + 123 / (1 - np.exp(-0.455 * 0.5 * 0.75 * 1.8**2 * 1.2**2 / 4 * 27))
    assert growth.length_at(0.5) == pytest.approx(linf - (linf - 22) * np.exp(-0.455 / 4), rel=2e-3)
    tags = read_data_file("data.ss", model.tag_file().read_text())
    rates = model.reporting(tags)
    assert rates.value[5] == pytest.approx(1, abs=1e-4)
    assert np.flatnonzero(~rates.unknown).tolist() == [5, 7, 15, 16]
    assert set(model.mixing(tags).values()) == {1.0}
    assert model.take("shedding_rate") == pytest.approx(1 / (1 + np.exp(3.5)))
    assert "starting values" in model.source("m")


@pytest.mark.parametrize(("recruitments", "step"), [(4, 0.25), (1, 1.0)])
def test_growth_may_be_an_ini_file(tmp_path, recruitments, step):
    growth = "# The von Bertalanffy parameters\n# ML1\n20 5 40\n100 80 200\n0.13 0 0.3\n"
    (tmp_path / "a.ini").write_text(f"# number of age classes\n8\n{growth}")
    (tmp_path / "a.frq").write_text(f"1 3 1 0 1990 0 0 {recruitments} 0 6\n")
    curve = read_growth(tmp_path / "a.ini").curve
    assert curve.length_at([step, 8 * step]) == pytest.approx([20, 100])
    assert curve.k == pytest.approx(0.13 / step)


def test_what_is_no_assessment_or_is_two_is_refused(shared, tmp_path):
    with pytest.raises(InputError, match="there is no"):
        read_assessment(tmp_path / "absent")
    with pytest.raises(InputError, match="no control file"):
        read_assessment(tmp_path)
    for name in ("a.ini", "b.ini"):
        shutil.copyfile(shared / "data" / "mfcl" / "yft-2023.ini", tmp_path / name)
    with pytest.raises(InputError, match="2 MULTIFAN-CL models; name one"):
        read_assessment(tmp_path)


def test_a_release_age_is_cut_to_its_whole_part(shared):
    case = shared / "cases" / "assessment" / "ss3-fractional-release-age" / "data.ss"
    tags = read_data_file("data.ss", case.read_text())
    assert (tags.releases["count"].sum(), tags.returns["count"].sum()) == (900, 36)
    assert sorted(tags.releases["age"] // 1) == [1, 2]
    assert "cut to whole numbers" in " ".join(tags.notes)


def test_a_tag_file_is_not_written_in_bins_that_the_model_would_misread(shared):
    case = shared / "cases" / "assessment" / "mfcl-tag-fractional-bins" / "fish.csv"
    with pytest.raises(InputError, match="whole number"):
        natmort.conditions(case, write_tag=True, length_class=2.5)


def test_tags_released_in_one_of_two_seasons_are_free_for_most_of_their_first_year(shared):
    case = shared / "cases" / "assessment" / "ss3-two-seasons" / "data.ss"
    fit = natmort.fit(case, reporting=0.6, m="1", f="1")
    assert fit.estimates["estimate"][:2].tolist() == pytest.approx([0.4, 0.5], abs=0.01)


def test_each_fishery_has_a_region_and_regions_have_neighbours(shared, skipjack):
    areas = skipjack.areas()
    assert [areas.region_of_fishery[fishery] for fishery in ("1", "10", "41")] == ["1", "5", "8"]
    assert areas.sizes.tolist() == [1] * 8
    assert np.flatnonzero(areas.touching[3]).tolist() == [1, 2, 6, 7]
    indian = read_assessment(shared / "data" / "ss3" / "io-yft-2024-data.ss").areas()
    assert set(indian.region_of_fishery.values()) == set(indian.regions)
    assert indian.touching is None
