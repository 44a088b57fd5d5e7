import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from natmort import InputError, Result, load
from natmort.inference.result import Check, Table, estimates_table
from natmort.inference.storage import data_files, to_csv, to_json


def result_with(frame):
    rows = [{"quantity": "M", "programme": "=1+1", "estimate": 0.1 + 0.2, "upper": np.inf}]
    return Result(
        command="fit",
        estimates=estimates_table(rows),
        covariance=np.array([[1 / 3]]),
        checks=(Check("bounds", False, "At a bound.", "Share classes."),),
        nll=float("nan"),
        tables={"small": Table("Small", frame), "big": Table("Big", frame, bulky=True)},
    )


def saved(result, folder):
    for name, content in data_files(result).items():
        (folder / name).write_bytes(content)
    return folder


def test_a_result_comes_back_exactly(tmp_path):
    frame = pd.DataFrame(
        {
            "tag": ["007", "NA", "1e3"],
            "=flag": ["", "-", "'=x"],
            "note": ["a", None, "c"],
            "residual": [-0.1 - 0.2, np.nan, 1e-300],
            "count": [1, 2, 3],
            "mixing": [True, False, True],
        }
    )
    result = result_with(frame)
    loaded = load(saved(result, tmp_path))
    assert to_json(loaded) == to_json(result)
    assert loaded.estimates["estimate"][0] == 0.1 + 0.2
    for table in loaded.tables.values():
        pd.testing.assert_frame_equal(table.frame, frame, check_exact=True)


def test_json_is_strict():
    document = json.loads(to_json(result_with(pd.DataFrame())), parse_constant=pytest.fail)
    assert (document["format"], document["nll"]) == (3, None)


def test_formulas_are_quoted_and_numbers_are_not():
    texts = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", "-1.5", "a=b"]
    frame = pd.DataFrame({"=h": texts, "level": pd.Categorical(texts), "residual": -2.5})
    header, *rows = csv.reader(io.StringIO(to_csv(frame)))
    quoted = [f"'{text}" for text in texts[:6]] + texts[6:]
    assert header == ["'=h", "level", "residual"]
    assert rows == [[text, text, "-2.5"] for text in quoted]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.text("='+-@ \t\r\n\",1aé", max_size=5), min_size=1, max_size=5))
def test_any_text_comes_back_from_csv(tmp_path_factory, texts):
    result = result_with(pd.DataFrame({"text": texts, "n": 1}))
    loaded = load(saved(result, tmp_path_factory.mktemp("text")))
    assert loaded.tables["big"].frame["text"].tolist() == texts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a natmort result"),
        ("[1]", "not a natmort result"),
        ('{"format": 4}', "upgrade natmort"),
        ('{"format": 1}', "damaged"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_csv_is_what_pandas_writes_where_nothing_needs_a_quote():
    frame = pd.DataFrame(
        {
            "float": [0.1 + 0.2, np.nan, -np.inf, 1e-7],
            "int": pd.array([1, None, -3, 1], dtype="Int64"),
            "yes": pd.array([True, None, False, True], dtype="boolean"),
            "date": pd.to_datetime(["2006-01-31", None, "2011-12-01", "2006-01-31"]),
            "level": pd.Categorical(["a,b", None, 'say "x"', "two\nlines"]),
            "mixed": [1.5, "x", None, -2],
        }
    )
    for table in (frame, frame.head(0), frame[["float"]]):
        assert to_csv(table) == table.to_csv(index=False, lineterminator="\r\n")
