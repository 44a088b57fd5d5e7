"""Real tags, against values that separate implementations gave."""

import json

import numpy as np
import pytest

import natmort

SKIPJACK = {"classes": "41,51,61,71", "growth": "80.3,0.848", "reporting": 0.58}
PTTP = {"programme": "PTTP", "region": "6,7", "years": "2006-2017"}
HOENIG = {
    "step": "year", "reporting": 0.18, "m": "1", "mixing": 0, "first_step": 1,
    "likelihood": "multinomial", "smooth": False, "intervals": "hessian",
}  # fmt: skip


def keywords(flags):
    pairs = (
        flag.split() for flag in flags.replace("--no-smooth", "--smooth false").split("--")[1:]
    )
    return {name.replace("-", "_"): value for name, value in pairs}


@pytest.mark.parametrize("place", range(6))
def test_published_models(shared, rows, place):
    case = json.loads((shared / "expected/fits.json").read_text())[place]
    result = natmort.fit(shared / "data/mfcl" / case["file"], **keywords(case["flags"]))
    assert result.converged
    assert result.nll == pytest.approx(case["nll"], abs=0.01)
    assert result.released == pytest.approx(case["released"], abs=0.001)
    assert (result.returned, result.n_parameters) == (case["returned"], case["n_parameters"])
    assert result.dispersion == pytest.approx(case.get("dispersion", result.dispersion), rel=1e-3)
    m, known = rows(result), np.array(case["se_log_M"]) < 1
    assert m["estimate"][known].tolist() == pytest.approx(np.array(case["M"])[known], rel=0.005)
    log_errors = (m["se"] / m["estimate"])[known].tolist()
    assert log_errors == pytest.approx(np.array(case["se_log_M"])[known], rel=0.05)
    assert m["flag"].str.contains("at a bound").tolist() == (~known).tolist()


def test_hoenig_matrix_with_f_by_year(shared, rows):
    result = natmort.fit(shared / "data/tables/hoenig-matrix.csv", f="time", **HOENIG)
    assert rows(result)["estimate"].item() == pytest.approx(0.157499, rel=5e-5)
    assert rows(result)["se"].item() == pytest.approx(0.081993, rel=5e-4)
    f = rows(result, "F")["estimate"].tolist()
    assert f == pytest.approx([0.554489, 0.696511, 0.431441], rel=5e-5)
    assert result.nll == pytest.approx(1077.837476, abs=1e-4)


def test_hoenig_matrix_with_one_f(shared):
    result = natmort.fit(shared / "data/tables/hoenig-matrix.csv", f="1", **HOENIG)
    assert result.estimates["estimate"][:2].tolist() == pytest.approx(
        [0.225618, 0.581677], rel=5e-5
    )
    assert result.nll == pytest.approx(1082.333, abs=1e-3)


def test_skipjack_without_event_effects(shared, rows):
    result = natmort.fit(
        shared / "data/mfcl/skj-2022.tag",
        linf_sd=5,
        event_effects=False,
        f="size+time",
        **SKIPJACK,
        **PTTP,
    )
    m = rows(result)
    log_errors = m["se"] / m["estimate"]
    # The reference is given only roughly, so each M is held to half of its own error.
    assert (abs(np.log(m["estimate"] / [9.3, 1.6, 1.2, 2.6, 1.1])) < log_errors / 2).all()
    assert log_errors.between(0.13, 0.47).all()
    assert round(result.dispersion) == 15
    assert m["flag"].str.contains("tagging deaths").tolist() == [True, False, False, False, False]


@pytest.mark.parametrize(
    ("file", "growth"),
    [("skj-2022", "80.3,0.848"), ("yft-2023", "158.9,0.349"), ("bet-2023", "181.7,0.251")],
)
def test_defaults_converge_on_each_whole_file(shared, rows, file, growth):
    result = natmort.fit(shared / f"data/mfcl/{file}.tag", growth=growth, reporting=0.58)
    assert result.converged
    assert np.isfinite(rows(result)[["estimate", "lower", "upper"]]).all(axis=None)


def test_indian_ocean_fits_by_age_in_quarters(shared, rows):
    result = natmort.fit(shared / "data/ss3/io-yft-2024-data.ss", m="age", reporting=0.8)
    assert result.converged
    assert (result.details["events"], result.settings["step"]) == (13, "quarter")
    # Ages of up to 28 quarters, taken as years, would give classes of decades.
    assert rows(result)["age"].tolist() == [0, 1, 2, 3, 4]


def test_striped_bass_by_sex(shared, rows):
    tables = shared / "data/tables"
    result = natmort.fit(
        tables / "striped-bass-releases.csv.gz",
        returns=tables / "striped-bass-returns.csv.gz",
        step="year",
        m="sex",
        reporting=0.5,
    )
    assert result.converged
    assert rows(result)["sex"].tolist() == ["1", "2", "(none)"]
    left_out = result.tables["left-out"].frame["table"].value_counts()
    assert result.released + left_out["releases"] == 326171


def test_the_2022_grid_and_the_test_of_change_on_skipjack(shared):
    by_programme = ["size", "size:programme:period"]
    result = natmort.compare(
        shared / "data/mfcl/skj-2022.tag",
        **SKIPJACK | PTTP | {"programme": "SSAP,RTTP,PTTP", "years": "1977-2017"},
        split_by="release",
        vary={"m": by_programme, "f": by_programme, "split": [None, 2011]},
        workers=1,
    )
    models = result.tables["models"].frame
    assert (models["group"] == 1).all()
    assert models["split"].value_counts().to_dict() == {"none": 4, "2011": 3}
    tests = result.tables["model-tests"].frame.query("quantity == 'M'")
    assert {"programme", "period"} < set(tests["factor"])
    assert tests["p_value"].between(0, 1).all()
