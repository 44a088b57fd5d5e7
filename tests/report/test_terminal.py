import io
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from natmort.inference.result import Assumption, Check, Table, add_flag, estimates_table
from natmort.report.display import number
from natmort.report.terminal import as_text, show
from natmort.report.text_table import lay_out


def line_with(text, piece):
    (line,) = [line for line in text.splitlines() if piece in line]
    return line


def test_a_row_shows_its_estimate_and_interval(made_up):
    row = line_with(as_text(made_up()), "41+")
    assert row.split() == ["M", "41+", "PTTP", "0.514", "0.0514", "0.257", "to", "1.03"]


def test_a_short_flag_stands_beside_its_row_and_a_long_one_is_keyed(made_up):
    result = made_up()
    add_flag(result.estimates, [0], "few fish")
    assert line_with(as_text(result), "<41").endswith("! few fish")
    add_flag(result.estimates, [0], "most fish outgrow this class before they are mixed")
    text = as_text(result)
    assert line_with(text, "<41").endswith("!1,2")
    assert "!2 most fish outgrow this class" in text
    assert "!" not in line_with(text, "41+")


def test_a_flag_stays_on_the_line_of_its_number_however_wide_the_table(made_up):
    result = made_up(name="a-programme-with-a-very-long-name-indeed")
    add_flag(result.estimates, [0], "few fish")
    assert line_with(as_text(result, 60), "<41").split()[-5:] == [
        "3.21",
        "1.60",
        "to",
        "6.42",
        "!1",
    ]


def test_failures_come_with_their_remedies(made_up):
    failed = Check("convergence", False, "No optimum.", "Fit a simpler model.")
    text = as_text(made_up(converged=False, checks=(failed, Check("bounds", True, "Fine."))))
    assert text.startswith("Not usable: the fit did not converge.")
    assert "1 of 2 checks failed:\n! convergence: No optimum.\n  What to do: Fit a simpler" in text


def test_quantities_with_other_factors_get_their_own_table(made_up):
    rows = [*made_up().estimates.to_dict("records"), {"quantity": "linf", "estimate": 158.94}]
    text = as_text(made_up(estimates=estimates_table(rows)))
    assert "quantity  estimate\n--------  --------\nlinf         158.9" in text


def test_a_long_table_says_where_the_rest_is(made_up):
    estimates = estimates_table({"quantity": "M", "age": age, "estimate": 1} for age in range(50))
    assert "10 more rows in estimates.csv" in as_text(made_up(estimates=estimates))
    thinned = made_up(estimates=estimates, details={"shown_rows": [0, 49]})
    assert "48 more rows" in as_text(thinned)


def test_printed_files_are_not_wrapped(made_up):
    line = " ".join(["0.4512"] * 30) + "\t# M at age"
    text = as_text(made_up(files={"m.txt": line + "\n"}, details={"print": ["m.txt"]}))
    assert text.endswith("\n\n" + line)


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "[red]", "$x_$"])
def test_a_users_text_stays_text(made_up, name):
    assert name in line_with(as_text(made_up(name=name)), "41+")


def test_control_characters_do_not_reach_the_terminal(made_up):
    assert "\x1b" not in as_text(made_up(name="\x1b[2J"))


def test_a_windows_code_page_gets_notation_spelled_out(made_up, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    show(made_up(findings=("L∞ ≥ 80 and τ = 2 off Nouméa, Māori 鰹",)))
    printed = console.buffer.getvalue().decode("cp1252")
    assert "Linf >= 80 and tau = 2 off Nouméa, Maori ?" in printed


def test_a_wide_table_fits_80_columns(made_up):
    frame = pd.DataFrame(
        {"model": ["m=size:programme, " * 5]} | {f"c{n}": 1234.5 for n in range(14)}
    )
    text = as_text(made_up(tables={"models": Table("Models", frame, shown=True)}))
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("1234.5") == 14


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(*[st.text("ab ", max_size=60)] * 4), min_size=2, max_size=4))
def test_layout_breaks_no_word_and_loses_none(rows):
    lines = lay_out([["-", *row] for row in rows], [False] * 5, 50)
    words = [word for line in lines for word in line.split() if "-" not in word]
    assert sorted(words) == sorted(word for row in rows for cell in row for word in cell.split())


@settings(derandomize=True, max_examples=200)
@given(st.floats(-1e12, 1e12, allow_subnormal=False))
def test_numbers_keep_three_figures(value):
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=5.01e-3, abs=0)


def test_a_header_takes_at_most_two_lines():
    headers = ["model", *(f"M {low} to {low + 10} cm" for low in range(11, 71, 10))]
    lines = lay_out([headers, ["1", *["1.23"] * 6]], [True] * 7, 70)
    assert [line.split()[:4] for line in lines[:2]] == [
        ["model", "M", "11", "to"],
        ["21", "cm", "31", "cm"],
    ]
    assert lines[2].startswith("-----")


@pytest.mark.parametrize("failures", [0, 3, 20])
def test_only_remedies_take_a_short_fit_beyond_50_lines(made_up, failures):
    rows = [*made_up().estimates.to_dict("records"), {"quantity": "F", "estimate": 0.777}]
    checks = [Check(f"look-{n}-", False, "It is wrong. " * 9, "Mend it.") for n in range(failures)]
    result = made_up(
        command="fit",
        estimates=estimates_table(rows),
        findings=("M is high.", "M differs by era.", "F differs by size. " * 20),
        details={"leading_findings": 2},
        assumptions=tuple(Assumption(f"input {n}", "0.5", "given") for n in range(9)),
        notes=("A note. " * 15,) * 30,
        checks=tuple(checks),
    )
    text = as_text(result)
    assert 45 <= len(text.splitlines()) <= 50 or (failures == 20 and "A note" not in text)
    assert all(piece in text for piece in ("0.514", "input 8", "by era"))
    assert "0.777" not in text
    assert "F differs" not in text
    assert text.count("Mend it.") == failures


def test_a_fit_shows_every_row_of_m_and_of_its_ratios(made_up):
    rows = estimates_table(
        {"quantity": quantity, "programme": f"{quantity}-{number}.", "estimate": 1}
        for quantity in ("M", "M_ratio")
        for number in range(45)
    )
    text = as_text(made_up(command="fit", estimates=rows))
    assert all(name in text for name in rows["programme"])
