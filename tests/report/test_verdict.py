import re
from dataclasses import replace
from html import unescape

import pytest

from natmort.inference.result import Check, add_flag
from natmort.report.html import result_page
from natmort.report.terminal import as_text
from natmort.studies.summary import _checks, _summary

FINE = Check("bounds", True, "No estimate is at a bound.")
NOTED = Check("wide", True, "F is hardly known.", "Tag more fish.", "note")
CAUTION = Check("mixing", False, "Fish had not mixed.", "Wait longer.", "caution")
STOP = Check("units", False, "Lengths are in mm.", "Convert them.", "stop")


def words_of(page):
    body = page.rpartition("</h1>")[2]
    return " ".join(unescape(re.sub("<[^>]+>", "", body)).split())


@pytest.mark.parametrize("command", ["fit", "made-up"])
@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ((), "Usable: no check applies."),
        ((FINE,), "Usable: no check failed."),
        ((FINE, NOTED), "Usable: no check failed, and 1 has a note."),
        ((NOTED, CAUTION), "Usable with these cautions: mixing."),
        ((CAUTION, STOP, NOTED), "Not usable, because of: units."),
    ],
)
def test_the_verdict_comes_first_everywhere(made_up, command, checks, verdict):
    result = made_up(command=command, checks=checks)
    assert result.verdict == verdict
    for text in (
        as_text(result),
        words_of(result._repr_html_()),
        words_of(result_page(result, {}, "")),
    ):
        assert text.startswith(verdict)
        assert all(check.remedy in text for check in checks)
        failed = sum(not check.passed for check in checks)
        assert re.findall(r"(\d+) of \d+ checks failed", text) == ([str(failed)] if failed else [])


def test_a_caution_on_other_rows_says_that_m_is_spared(made_up):
    result = made_up(command="fit", checks=(replace(CAUTION, mark="F only"),))
    assert result.verdict == "Usable with these cautions, none of which marks M: mixing."


def test_a_mark_with_no_failed_check_is_not_passed_over(made_up):
    result = made_up()
    add_flag(result.estimates, [0], "beyond the data")
    assert "see the marks on 1 of the 2 rows of M" in result.verdict


def test_a_study_is_as_usable_as_its_worst_step_and_names_it(made_up):
    outcomes = {"a": NOTED, "b": CAUTION, "c": STOP, "d": FINE}
    steps = {name: made_up(checks=(replace(own, name="look"),)) for name, own in outcomes.items()}
    table = replace(made_up().tables["counts"], frame=_summary(steps, ()))
    study = made_up(command="run", checks=_checks(steps), tables={"steps": table})
    assert study.verdict == "Not usable in the step c, because of: look."
    assert study.checks[0].message == "In c: Lengths are in mm. Also failed in b; see the report."
    assert list(table.frame["verdict"]) == ["usable", "with cautions", "not usable", "usable"]
