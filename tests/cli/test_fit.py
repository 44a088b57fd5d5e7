"""`natmort fit` as its user meets it: the files it writes, and how it refuses."""

import json

import pandas as pd
import pytest

import natmort

GOOD = {"--classes": "41,51,61,71", "--growth": "80.3,0.848", "--reporting": "0.58"}


@pytest.fixture(scope="module")
def tags(tmp_path_factory):
    path = tmp_path_factory.mktemp("tags") / "fish.csv"
    fish = natmort.simulate(releases=8000, events=12, programmes="A,B").tables["fish"].frame
    fish.to_csv(path, index=False)
    return path


def flags(changes):
    return [part for pair in (GOOD | changes).items() if pair[1] is not None for part in pair]


def test_a_fit_saves_what_it_prints(tags, cli, tmp_path):
    status, printed, _ = cli("fit", tags, *flags({"--out": tmp_path / "out"}))
    assert status == 0
    saved = pd.read_csv(tmp_path / "out/estimates.csv")
    quantities = ["M", "F", "survival", "exploitation"]
    assert saved["quantity"].tolist() == [name for name in quantities for _ in range(5)]
    assert saved["size_from"].tolist() == [0, 41, 51, 61, 71] * 4
    assert f"{saved['estimate'][1]:.3g}" in printed
    loaded = natmort.load(tmp_path / "out")
    assert loaded.estimates["upper"].tolist() == pytest.approx(saved["upper"].tolist())
    assert loaded.covariance.diagonal() ** 0.5 == pytest.approx(saved["se"])
    fitted = pd.read_csv(tmp_path / "out/fitted.csv")
    assert fitted["observed"].sum() == loaded.returned
    assert fitted["residual"].tolist() == pytest.approx(
        fitted.eval("observed - expected"), abs=1e-6
    )
    settings = json.loads((tmp_path / "out/result.json").read_text())["settings"]
    assert (settings["m"], settings["f"], settings["step"]) == ("size", "curve+time", "quarter")


def test_resolved_settings_repeat_the_fit(tags):
    first = natmort.fit(tags, growth=[80.3, 0.848], reporting=0.58)
    assert (first.settings["m"], first.settings["f"]) == ("curve", "curve+time")
    pd.testing.assert_frame_equal(natmort.fit(**first.settings).estimates, first.estimates)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"--programme": "C"}, "no release"),
        ({"--years": "1990-1991"}, "no fish"),
        ({"--classes": "5,41"}, "'under 5' is empty"),
        ({"--classes": "41,200"}, "is empty"),
        ({"--classes": "41,200", "--model": "brownie"}, "is empty"),
        ({"--classes": "51,41"}, "give 41,51"),
        ({"--m": "sise"}, "did you mean 'size'"),
        ({"--m": "size+"}, "empty term"),
        ({"--m": "__import__('os')"}, "not a term"),
        ({"--m": "size+effort"}, "other formula"),
        ({"--m": "size+power"}, "keep one"),
        ({"--m": "size+period"}, "needs --split"),
        ({"--m": "age"}, "T0"),
        ({"--m": "two-stage"}, "needs --maturity"),
        ({"--f": "fishery"}, "no fishery"),
        ({"--reporting": "58"}, "give 0.58"),
        ({"--reporting": "58%"}, "0.58 for 58%"),
        ({"--reporting": "0"}, "above 0"),
        ({"--reporting": "nan"}, "not a share"),
        ({"--reporting": None}, "--reporting is required"),
        ({"--reporting": "rates.csv"}, "rates.csv"),
        ({"--growth": None}, "--growth is required"),
        ({"--growth": "803,0.848"}, "millimetres"),
        ({"--linf-sd": "50"}, "third of L∞"),
        ({"--growth-se": "2"}, "errors of L∞ and K"),
        ({"--shedding-se": "0.1"}, "needs --shedding"),
        ({"--shedding": "1"}, "leaves no tags"),
        ({"--follow": "soon"}, "4y, 16q or 48m"),
        ({"--follow": "1"}, "leaves no quarter"),
        ({"--last": "1999"}, "nothing to fit"),
        ({"--last": "2010-02-30"}, "no day"),
        ({"--split": "spring", "--m": "period"}, "2011Q1"),
        ({"--share-m": "51-55"}, "two whole classes"),
        ({"--share-m": "A:51-71"}, "size:programme"),
        ({"--selectivity-peak": "41", "--f": "time"}, "size+time"),
        ({"--event": "cruise"}, "no column 'cruise'"),
        ({"--model": "brownie", "--transition-sd": "3@"}, "two points"),
        ({"--model": "brownie", "--preset": "hampton-2000"}, "no Brownie model"),
        ({"--profile": "reportin=0.5,0.6"}, "did you mean 'reporting'"),
        ({"--profile": "reporting=0.5:0.1:0"}, "FROM:TO:STEP"),
        ({"--clases": "41"}, "--classes"),
    ],
)
def test_bad_input_gets_one_line(tags, cli, changes, words):
    status, printed, said = cli("fit", tags, *flags(changes))
    assert (status, printed) == (2, "")
    assert said.count("\n") == 1
    assert words in said


def test_a_missing_file_and_a_truncated_one(shared, cli, tmp_path):
    cut = tmp_path / "cut.tag"
    cut.write_bytes((shared / "data/mfcl/bet-2023.tag").read_bytes()[:20000])
    for path, words in ((tmp_path / "absent.tag", "absent.tag"), (cut, "group")):
        status, _, said = cli("fit", path, *flags({}))
        assert (status, said.count("\n")) == (2, 1)
        assert words in said


def test_python_raises_input_error(tags):
    with pytest.raises(natmort.InputError, match="did you mean 'classes'"):
        natmort.fit(tags, clases=[41], reporting=0.58)
