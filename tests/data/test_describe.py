import json
import subprocess
import sys

import pandas as pd
import pytest

import natmort


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def test_tables_agree_with_plain_counting(fish):
    result = natmort.describe(fish)
    returned = fish["recaptured"] == "yes"
    for name, factor in (("programme", fish["programme"]), ("year", fish["release_date"].dt.year)):
        table = result.tables[f"by-{name}"].frame.set_index(name)
        assert table["return_rate"].to_dict() == pytest.approx(
            returned.groupby(factor).mean().to_dict()
        )
    for row in result.tables["by-length"].frame.itertuples():
        inside = fish["release_length"].between(row.length_from, row.length_to, inclusive="left")
        assert (row.released, row.returned) == (inside.sum(), returned[inside].sum())
    assert result.tables["by-liberty"].frame["returned"].sum() == returned.sum() - 2
    assert failed(result) == set()


def change(rows, **values):
    def changed(fish):
        fish = fish.copy()
        dated = fish.index[fish["recapture_date"].notna() & (fish["release_date"] < "2007")][:rows]
        for name, value in values.items():
            fish.loc[dated, name] = value
        return fish

    return changed


def test_more_returns_than_releases_are_listed(tag_file, tmp_path):
    (tmp_path / "a.tag").write_text(tag_file)
    doubtful = natmort.describe(tmp_path / "a.tag").tables["doubtful"].frame
    assert doubtful.to_numpy().tolist() == [["releases", 2, "more returns than releases"]]


def test_json_alone_is_printed_without_a_warning(tag_file, tmp_path):
    (tmp_path / "a.tag").write_text(tag_file.replace("2006 5 1", "2005 5 1"))
    command = [sys.executable, "-W", "error::UserWarning", "-m", "natmort", "describe"]
    run = subprocess.run([*command, tmp_path / "a.tag", "--json"], capture_output=True, text=True)
    said = [line for line in run.stderr.splitlines() if not line.startswith("Working: ")]
    assert (run.returncode, said) == (0, [])
    summary = json.loads(run.stdout)
    assert [summary[key] for key in ("format", "released", "returned", "events", "left_out")] == [
        *("mfcl", 60.5, 6, 2),
        {"a return before its release": 1},
    ]


def test_names_stay_text_in_every_output(cli, fish, tmp_path):
    names = ["=1+1", "<b>x</b>", "[red]", "$x_$"]
    spoiled = change(1, recapture_date=pd.Timestamp("2001-03-02"))(fish)
    spoiled.assign(programme=names * 150).to_csv(tmp_path / "tags.csv", index=False)
    status, output, _ = cli("describe", tmp_path / "tags.csv", "--out", tmp_path / "out")
    assert status == 0
    assert all(name in output for name in names)
    assert "<b>x</b>" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "$x_$" in (tmp_path / "out/figures/by-programme.svg").read_text(encoding="utf-8")
    assert "\n=1+1" not in (tmp_path / "out/by-programme.csv").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "out/left-out.csv")["reason"].tolist() == [
        "a return before its release"
    ]


def test_every_row_of_the_striped_bass_tables_is_accounted_for(shared):
    tables = shared / "data/tables"
    result = natmort.describe(
        tables / "striped-bass-releases.csv.gz", returns=tables / "striped-bass-returns.csv.gz"
    )
    summary, left_out = result.details["summary"], result.tables["left-out"].frame
    assert (summary["released"], summary["undated"]) == (308_920, 286)
    assert summary["left_out"]["no tag number"] == 16_750
    for table, read in (("releases", 326_171), ("returns", 52_586)):
        rows = summary["rows"][table]
        assert rows["read"] == read == rows["used"] + (left_out["table"] == table).sum()
    assert not failed(result)
    assert {own.name: own.outcome for own in result.checks}["rows left out"] == "note"
    assert "odd lengths" in set(result.tables["doubtful"].frame["check"])
