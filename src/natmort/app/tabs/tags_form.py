"""The fields of the tab "From tags", in its four steps."""

from functools import partial

from htmltools import Tag, TagChild, tags

from natmort.app.form.defined import SHARE, as_typed, defined, folded, in_file, the_rest
from natmort.app.form.fields import Choice, Field, Listed, Picks, Scope, Text
from natmort.app.form.files import Files
from natmort.app.form.form import Form
from natmort.app.form.numbers import Box, Numbers
from natmort.app.form.ways import Way, Ways
from natmort.app.form.wording import as_words
from natmort.app.tabs import biology, layout, takeaway
from natmort.data.settings import TagSettings
from natmort.settings import Settings

_FIT = Scope("tags", "fit")
# A side study of the same file reads it in the same way, and takes the same fish.
OF_THE_FILE = tuple(name for name in TagSettings.model_fields if name not in Settings.model_fields)


def _side(command: str) -> Scope:
    return Scope(f"tags_{command}", command)


def _measured(command: str, label: str, *fields: Field, key: str = "measured") -> Way:
    more = the_rest(_side(command), fields, (*OF_THE_FILE, "title", "assessment"))
    return Way(key, label, fields, more, measured_by=command)


def _own_file(command: str) -> Files:
    label = f"Table of the {command} study"
    return Files(_side(command), "tags", label, help="Only if it is not the tag file of step 1.")


def _reporting() -> Ways:
    help = "The share of recaptured tags that are reported. An assessment can give it."
    rate = Numbers(_FIT, "reporting", "Rate", SHARE, help=help)
    error = Numbers(_FIT, "reporting_se", "Standard error of reporting", help="")
    side, always = _side("reporting"), "Tick those that are taken as always reported."
    ways = (
        Way("", "One rate that I know", (rate, error)),
        _measured(
            "reporting",
            "Measure from the tags",
            Picks(side, "high_reward", "High rewards", typed="Type them", help=always),
            _own_file("reporting"),
        ),
        in_file(_FIT, "reporting", error),
        as_typed(_FIT, "reporting", "text", error),
    )
    help = "It can be measured from tags with a high reward, or from seeded tags."
    return Ways(_FIT, "reporting", "Reporting rate", ways, help=help)


def _growth() -> Ways:
    point = defined(_FIT, "length_at_age", "In place of T0. Tags alone give no ages.")
    measured = _measured("growth", "Measure from lengths", _own_file("growth"), point)
    return biology.growth(_FIT, point, measured=measured)


def _shedding() -> Ways:
    share = Numbers(_FIT, "shedding", "Share shed at release", SHARE, help="")
    rate = Numbers(_FIT, "shedding_rate", "Later loss of tags", (Box(unit="a year"),), help="")
    by_type = Text(_FIT, "shedding_rate", "Later loss of tags, as text", suffix="text")
    ways = (
        Way("", "Numbers, or none", (share, rate)),
        _measured("shedding", "Measure from double tags", _own_file("shedding")),
        in_file(_FIT, "shedding"),
        as_typed(_FIT, "shedding", "text", by_type),
    )
    return Ways(_FIT, "shedding", "Tag shedding", ways)


def _tagging_deaths() -> Ways:
    share = Numbers(_FIT, "tag_mortality", "Share killed by tagging", SHARE, help="")
    ways = (Way("", "A share, or none", (share,)), as_typed(_FIT, "tag_mortality"))
    return Ways(_FIT, "tag_mortality", "Deaths from tagging", ways)


def _life_history() -> Ways:
    ages, spread = biology.max_age(_side("prior"), ""), defined(_side("prior"), "log_sd")
    ways = (
        Way("", "Use the tags alone"),
        Way("measured", "Join a maximum age", (ages,), (spread,), measured_by="prior"),
        Way("file", "Join an earlier result", (defined(_FIT, "prior"),)),
    )
    help = "Tags say little of fish much larger than those tagged. A maximum age fills that in."
    return Ways(_FIT, "prior", "Life history", ways, help=help)


def _movement() -> Ways:
    ways = (
        Way("", "Do not use places"),
        _measured("movement", "Measure from places"),
        Way("file", "From an earlier result", (defined(_FIT, "movement"),)),
    )
    help = "It allows for patchy fishing, and for fish that leave the fishing grounds."
    return Ways(_FIT, "movement", "Movement", ways, help=help)


def _model() -> Ways:
    ways = (
        Way("", "M by size, if lengths allow"),
        Way("one", "One M for all fish", value="1"),
        Way("age", "M by age", value="age"),
        Way("text", "A formula of my own", (Text(_FIT, "m", "Formula for M", suffix="text"),)),
    )
    return Ways(
        _FIT,
        "m",
        "What to estimate",
        ways,
        help="M by size needs growth. One M does not.",
    )


_OF_THESE_FISH = (
    *(f"tags_{name}" for name in ("column", "programme", "region", "species", "where", "exclude")),
    *("tags_sheet", "tags_returns_sheet", "tags_reporting_high_reward"),
)
_KINDS = "A workbook, a CSV file, or a MULTIFAN-CL, Stock Synthesis or MARK file."
FILES = (
    Files(_FIT, "tags", "Tag file", tied=_OF_THESE_FISH, help=f"The fish released. {_KINDS}"),
    Listed(_FIT, "sheet", "Sheet of releases", help=""),
    Files(_FIT, "returns", "File of returns", help="Only if the returns are in a second file."),
    Listed(_FIT, "returns_sheet", "Sheet of returns", help=""),
    biology.assessment(_FIT, "the tags, growth and reporting, unless you do, and takes the lines"),
)
_DATES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_COLUMN = Picks(
    *(_FIT, "column", "What each column is"),
    typed="Type them, as release_date=Header",
    help="Correct any list that is wrong.",
)
_UNITS = (
    Choice(_FIT, "length_unit", "Unit of lengths", {"": "From the header, or cm"}, help=""),
    Choice(_FIT, "date_order", "Order of dates", {"": "From the dates", **_DATES}, help=""),
    Choice(_FIT, "decimal", "Decimal mark", {"": "From the numbers"}, help=""),
)
_YEARS = (Box("from", "From", optional=True), Box("to", "To", optional=True))
_SELECTION = (
    Listed(_FIT, "species", "Species", help=""),
    Picks(_FIT, "programme", "Programmes", help=""),
    Picks(_FIT, "region", "Regions of release", help=""),
    Numbers(_FIT, "years", "Years of release", _YEARS, joiner="-", help=""),
    Picks(_FIT, "where", "Fish to keep", typed="Type them, as column=value", help=""),
)
_KNOWN = (
    _model(),
    _reporting(),
    _growth(),
    _life_history(),
    _shedding(),
    _tagging_deaths(),
    defined(_FIT, "hooking_mortality"),
    _movement(),
)
_SHOWN = (*FILES, _COLUMN, *_UNITS, *_SELECTION, *_KNOWN)
_MORE = the_rest(_FIT, _SHOWN)
LINES = takeaway.lines_fields("tags")
FORM = Form("tags", "fit", [*_SHOWN, *_MORE, *LINES])
_STEPS = {"files": "Files", "rows": "Columns", "fish": "What is known", "answer": "The answer"}


def panel() -> Tag:
    say = partial(as_words, FORM)

    def shown(*fields: Field) -> list[Tag]:
        return [field.tag(say) for field in fields]

    files = (*shown(*FILES), layout.part("tags_assessment_view"), layout.part("tags_files_view"))
    rows = (
        tags.div(*shown(_COLUMN), class_="of-reading"),
        tags.div(*shown(*_UNITS), class_="columns"),
        layout.part("tags_read_view", class_="of-reading"),
        tags.h3("Which fish to use"),
        layout.hint("Where nothing is ticked or typed, all are used."),
        *shown(*_SELECTION),
    )
    fish = (tags.div(*shown(*_KNOWN), class_="wide"), folded(_MORE, say))
    answer = (
        layout.part("tags_state"),
        layout.part("tags_view", class_="of-answer"),
        takeaway.panel("tags", LINES, say),
    )
    links = (tags.li(tags.a(title, href=f"#tags-{key}")) for key, title in _STEPS.items())
    return tags.div(
        tags.div(
            tags.nav(tags.ol(*links), aria_label="Steps"),
            layout.button("Fit", id="fit", data_ask="fit", class_="primary"),
            layout.button("Cancel", id="cancel", data_ask="cancel"),
            layout.part("tags_in_use", class_="in-use"),
            class_="pane side",
        ),
        _step("files", *files, _next("rows")),
        _step("rows", *rows, _next("fish")),
        _step("fish", *fish, layout.button("Fit", data_ask="fit", class_="primary")),
        _step("answer", *answer),
        id="tags",
        class_="tab",
        hidden="",
    )


def _step(key: str, *content: TagChild) -> Tag:
    title = _STEPS[key]
    heading = tags.h2(title, class_="visually-hidden" if key == "answer" else None)
    return tags.section(
        heading, *content, id=f"tags_{key}_step", class_="pane step", aria_label=title, tabindex="0"
    )


def _next(key: str) -> Tag:
    return tags.a(f"Next: {_STEPS[key]}", href=f"#tags-{key}", class_="button primary next")
