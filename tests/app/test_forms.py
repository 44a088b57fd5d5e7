"""From a form to a call, and from a call to the code that repeats it."""

import re
import shlex
import tomllib
from functools import partial

import pytest

import natmort
from natmort import InputError
from natmort.api.commands import COMMANDS
from natmort.app import repeat
from natmort.app.calls import Call, Fault, Upload
from natmort.app.form.defined import NOT_OFFERED
from natmort.app.form.entries import Entries
from natmort.app.form.files import safe_name
from natmort.app.form.numbers import number_in
from natmort.app.form.wording import as_words
from natmort.app.tabs import life_history, tags_form
from natmort.app.work.folders import settings_of, workroom
from natmort.app.work.studies import as_study
from natmort.settings import flag_of

LIFE, TAGS = FORMS = (life_history.FORM, tags_form.FORM)
OFFERED = {(own.scope.command, own.setting) for form in FORMS for own in form.by_id.values()}
FILE_SETTINGS = [
    (command, name)
    for command, name in sorted(OFFERED)
    if flag_of(COMMANDS[command].settings.model_fields[name]).file
]


def test_every_setting_has_a_field_but_where_to_write_and_whom_to_contact():
    assert not {"out", "scheduler"} & {name for _, name in OFFERED}
    for form in FORMS:
        wanted = COMMANDS[form.command].settings.model_fields.keys() - set(NOT_OFFERED)
        own = (field for field in form.by_id.values() if field.scope.command == form.command)
        assert {field.setting for field in own} == wanted


def test_no_two_elements_share_an_id_and_no_help_names_an_option():
    page = f"{life_history.panel()}{tags_form.panel()}"
    ids = re.findall(r' id="([^"]*)"', page)
    assert sorted(ids) == sorted(set(ids))
    assert re.findall(r".{20}--[a-z]+|placeholder", page) == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("22,5", "22.5"), ("0,250", "0.250"), ("−,5", "-.5"), ("2e-5", "2e-5"), ("1,2345", "1.2345")],
)
def test_a_box_takes_either_decimal_mark(typed, meant):
    assert number_in(typed) == meant


@pytest.mark.parametrize("typed", ["1,250", "1,2,3", "1.234,5", "45 cm", "nan", "1e999", "1 2"])
def test_a_box_refuses_what_is_not_surely_one_number(typed):
    with pytest.raises(ValueError, match="type"):
        number_in(typed)


@pytest.mark.parametrize(
    ("form", "name", "value"),
    [
        *((LIFE, "max_age", text) for text in ("15", "female=13,male=15", "8,11", "4,5,6,7")),
        (LIFE, "growth", "richards:linf=161,k=0.48,t0=0.36,b=1.68"),
        (LIFE, "growth", "table:20@0,60@1"),
        (LIFE, "maturity", "logistic:l50=100,slope=0.2"),
        (LIFE, "shape", "two-stage"),
        (LIFE, "shape", "two-stage,lorenzen"),
        (TAGS, "reporting", "0.6,longline=0.3"),
        (TAGS, "shedding_rate", "dart=0.1,anchor=0.2"),
        (TAGS, "years", "1998-"),
        (TAGS, "box", "140,-170,-10,10"),
        (TAGS, "m", "size+period"),
        (TAGS, "mixing", "2m"),
        (TAGS, "smooth", False),
        (TAGS, "where", ["region=6", "sex=f"]),
    ],
)
def test_a_studys_value_comes_back_from_the_fields_unchanged(form, name, value):
    answers = form.read(Entries(form.filled({form.command: {name: value}})))
    assert answers.typed[form.command] == {name: value}
    assert len(answers.in_use) == 1
    cleared = form.filled({form.command: {name: value}}) | dict.fromkeys(answers.in_use[0].controls)
    assert not form.read(Entries(cleared)).typed[form.command]


def test_a_study_keeps_its_side_studies_and_asks_for_its_files():
    fish = {"tags": Upload("tags", {"fish.csv": None})}
    plan = (
        Call("growth", {"min_days": "30"}, out="growth"),
        Call("prior", {"max_age": "15"}, out="prior"),
        Call("fit", {"species": "007"}, fish, {"growth": "growth", "prior": "prior"}),
    )
    answers = TAGS.read(Entries(TAGS.filled(tomllib.loads(as_study(plan))["steps"])))
    assert answers.measured == plan[-1].earlier
    assert all(answers.typed[call.command] == call.typed for call in plan)
    assert "fish.csv; choose it again" in answers.faults["tags_tags_file"]
    with pytest.raises(InputError, match="no place for min_days"):
        TAGS.filled({"growth": {"min_days": 30}, "fit": {"growth": [80, 0.8]}})


def test_a_remedy_is_applied_only_where_it_takes_effect():
    entries = Entries({"tags_exclude": "event=A", "tags_m_way": "one"})
    patch = TAGS.changed(entries, "fit", {"exclude": ["event=B"], "m": None, "mixing": 2})
    after = TAGS.read(Entries(entries.values | patch)).typed["fit"]
    assert after == {"exclude": ["event=A", "event=B"], "mixing": "2"}
    measured = Entries({"tags_reporting_way": "measured"})
    assert TAGS.changed(measured, "fit", {"reporting_se": 0.1}) is None
    assert TAGS.changed(entries, "fit", {"workers": 2}) is None


@pytest.mark.parametrize(("command", "name"), FILE_SETTINGS)
def test_no_typed_value_is_read_as_a_file(command, name, tmp_path):
    (tmp_path / "5").write_text("age,length\n")
    for text in (str(tmp_path / "5"), "../5", "..", ".", "~", "C:5", r"..\5", "growth.csv"):
        with pytest.raises(InputError, match="reads only uploads"):
            settings_of(Call(command, {name: text}))


def test_a_run_reads_nothing_outside_its_own_folder(tmp_path):
    # As when one uploaded file names another.
    (table := tmp_path / "growth.csv").write_text("age,length\n0,20\n1,60\n4,125\n12,149\n")
    with workroom([]), pytest.raises(InputError, match="uploaded"):
        natmort.prior(max_age=12, growth=table)
    assert natmort.prior(max_age=12, growth=table).converged


def test_only_what_was_uploaded_is_taken_as_an_upload():
    answers = TAGS.read(Entries({"tags_tags_file": {"upload": "a", "names": ["/elsewhere.csv"]}}))
    assert not answers.uploads
    assert "choose it again" in answers.faults["tags_tags_file"]


@pytest.mark.parametrize(
    ("given", "kept"),
    [("été 1.csv", "été 1.csv"), ("../a.csv", ".._a.csv"), ("..", "_"), ("NUL.csv", "_NUL.csv")],
)
def test_an_upload_stays_in_its_folder(given, kept):
    assert safe_name(given) == kept


@pytest.mark.parametrize(
    ("message", "setting"),
    [
        ("TAGS is required.", "tags"),
        ("--reporting-se is for a typed rate; drop --reporting", "reporting_se"),
        ("--growth: the fish in a.csv are longer than L∞", "growth"),
        ("data.csv, row 3: name the order with --date-order", "date_order"),
        ("data.csv is empty", "returns"),
        ("there are too few returns", None),
    ],
)
def test_an_error_goes_to_the_field_that_mends_it(message, setting):
    uploads = {"tags": Upload("tags", {"a.csv": 0}), "returns": Upload("returns", {"data.csv": 0})}
    field = TAGS.blamed(Fault(message, "fit"), [Call("fit", {}, uploads)])
    assert (field and field.setting) == setting


def test_a_message_names_fields_and_files_as_the_page_does():
    say = partial(as_words, TAGS, command="export")
    assert say("inputs/lines_into/a.ctl needs --data FILE, or drop --into") == (
        "a.ctl needs “The model's data file”, or clear “The model's control or .ini file”"
    )
    assert say("Give --to mfcl and --m 1, or --no-smooth too.") == (
        "Give “Assessment program” (MULTIFAN-CL) and “What to estimate” (One M for all fish), "
        "or “Smooth” (off) too."
    )


AWKWARD = Call(
    "fit",
    {"where": ["a=$(x)", 'b="é"\\'], "smooth": False, "species": "007", "reporting": "0.5"},
    {"tags": Upload("tags", {"my tags.csv": None})},
)


def test_the_command_keeps_text_as_text():
    assert shlex.split(repeat.as_command([AWKWARD], windows=False)) == [
        *("natmort", "fit", "inputs/tags/my tags.csv", "--where", "a=$(x)", "--where", 'b="é"\\'),
        *("--no-smooth", "--species", "007", "--reporting", "0.5", "--out", "results"),
    ]
    # PowerShell reads $ inside double quotes.
    dollars = Call("fit", {"reporting": "0.4,US$100=0.9"}, {"tags": Upload("tags", {"$1's": 0})})
    assert repeat.as_command([dollars], windows=True) == (
        "natmort fit 'inputs/tags/$1''s' --reporting '0.4,US$100=0.9' --out results"
    )


def test_python_and_r_keep_text_as_text(monkeypatch):
    monkeypatch.setitem(vars(natmort), "fit", lambda *given, **keywords: (given, keywords))
    exec(repeat.as_python([AWKWARD]), names := {})
    keywords = AWKWARD.typed | {"reporting": 0.5, "out": "results"}
    assert names["result"] == (("inputs/tags/my tags.csv",), keywords)
    assert repeat.as_r([AWKWARD]) == (
        'result <- natmort::fit("inputs/tags/my tags.csv", where = c("a=$(x)", "b=\\"é\\"\\\\"), '
        'smooth = FALSE, species = "007", reporting = 0.5, out = "results")'
    )
