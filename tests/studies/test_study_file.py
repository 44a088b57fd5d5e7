"""A fault in a study file is named, with its line, before anything runs."""

import pytest

from natmort.api.studies import STEP_COMMANDS

START = 'format = 1\n[steps.ocean]\ncommand = "simulate"\nreleases = 500\n'
FIT = '[steps.fit]\ntags = "@ocean"\nreporting = 0.58\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + FIT + "clases = [41]", "line 8, step fit: 'clases' is not a setting"),
        (START + FIT + "linf-sd = 3", "did you mean 'linf_sd'?"),
        (START + FIT + "linf_sd = -3", "line 8, step fit: 'linf_sd': -3 cannot be used"),
        (START + FIT + 'out = "x"', "give it at the top of the file"),
        (START + '[steps.fit]\ntags = "@ocean"', "line 5, step fit: 'reporting' is required"),
        (START + "[steps.fit]\nreporting = 0.5", "step fit: 'tags' is required"),
        (START + FIT.replace("@ocean", "@ocaen"), "line 6, step fit: no earlier step is named"),
        (START + FIT.replace("@ocean", "ocean"), 'write "@ocean"'),
        (START + FIT.replace("@ocean", "@fit"), "no earlier step is named 'fit'"),
        (START + FIT.replace("@ocean", "study.tml"), "did you mean 'study.toml'?"),
        (START + FIT.replace("@ocean", r"data\tags.csv"), "with / in place of"),
        (START + FIT.replace("@ocean", r"C:\data.csv"), "with / in place of"),
        (START + FIT + "model = brownie", "at line 8, column 9"),
        (START + FIT + "model = “brownie”\n", "straight quotes"),
        (START + FIT + "mixing =\xa02\n", "no-break spaces"),
        (START + FIT + FIT, "give each step, and each of its settings, once"),
        (START + '[steps.a]\ncommand = "fitt"', "line 6, step a: 'fitt' is not a step's command"),
        (START + '[steps.a]\ncommand = "run"', "'run' is not a step's command"),
        (START + '[steps.a]\ncomand = "fit"', "line 6, step a: 'comand' is not a key"),
        (START + "[steps.fitt]", "did you mean 'fit'?"),
        (START + '[steps.a]\nbased_on = "ocaen"', "did you mean 'ocean'?"),
        (START + '[steps."../a"]\ncommand = "fit"', "cannot be a folder's name"),
        (START + '[steps.Ocean]\ncommand = "simulate"', "in another case"),
        (START + "[step.fit]", "line 5: 'step' is not a key of a study file; did you mean 'steps'"),
        (START + "[fit]", "write [steps.fit]"),
        ('titel = "x"\n' + START, "line 1: 'titel' is not a key of a study file; did you mean"),
        ("reporting = 0.5\n" + START, "goes under its step's heading"),
        ("title = 3\n" + START, "'title' must be text"),
        (START.replace("format = 1", ""), "begin with the line format = 3"),
        (START.replace("format = 1", "format = 4\nnovelty = 1"), "upgrade natmort"),
        ("format = 1", "each step needs a heading"),
        ('format = 1\n[steps]\ncommand = "fit"', "needs a step's heading"),
    ],
)
def test_a_fault_is_one_line_and_nothing_runs(cli, tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    status, printed, errors = cli("run", tmp_path / "study.toml")
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_is_read(tmp_path, encoding):
    from natmort.studies.study_file import read_study

    path = tmp_path / "study.toml"
    path.write_text(f'title = "Tags from Nouméa"\n{START}', encoding=encoding, newline="\r\n")
    assert read_study(path, STEP_COMMANDS).title == "Tags from Nouméa"
