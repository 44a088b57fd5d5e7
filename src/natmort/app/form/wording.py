"""The commands name options and paths. The page names its own fields, and the user's files."""

import re
from collections.abc import Iterator

from htmltools import TagList, tags

from natmort.app.calls import INPUTS, RESULTS
from natmort.app.form.defined import label_of
from natmort.app.form.fields import Choice, Field
from natmort.app.form.form import FLAG, Form
from natmort.app.form.ways import Ways
from natmort.settings import setting_name

# An option, and the next word if that may be its value.
_OPTION = re.compile(rf"""({FLAG})(?: (?!--)("[^"]*"|'[^']*'|[^\s;()]*[^\s;().,:]))?""")
_STANDS_FOR_A_VALUE = re.compile(r"[A-Z][A-Z0-9\[\],:=|@.-]*|.*=(HEADER|VALUE|NUMBER)")
_FORMULAS = ("size", "age", "time", "auto", "lorenzen", "power", "spline", "none", "all")
_PLAINER = (
    (rf"{INPUTS}[/\\]\w+[/\\]", ""),
    (rf"{INPUTS}[/\\](\w+)", r"the \1 folder"),
    (r"--out( DIR)?\b", "the download"),
    (r"\bdrop (?=--)", "clear "),
    (r"\bDrop (?=--)", "Clear "),
    (r"^(TAGS|TABLE)\b", "--tags"),
    (r"'natmort (\w+)[^']*'", r"'\1'"),
)


def as_words(form: Form, message: str, command: str = "") -> str:
    return "".join(text for text, _ in _pieces(form, message, command))


def with_links(form: Form, message: str, command: str = "") -> TagList:
    """Each field's name leads to the field."""
    return TagList(
        *(
            tags.a(text, href="#", data_field=field.id) if field else text
            for text, field in _pieces(form, message, command)
        )
    )


def beside(form: Form, field: Field, message: str) -> TagList:
    """An error as a sentence, under its own field."""
    command = field.scope.command
    if (start := re.match(rf"({FLAG}): ", message)) and (
        form.field_of_flag(start[1], command) is field
    ):
        message = message[start.end() :]
    return with_links(form, as_sentence(message), command)


def as_sentence(message: str) -> str:
    # A first word with a point or a digit in it is the name of a file or a number.
    message = message.removeprefix(f"{RESULTS}: ")
    if re.match(r"[a-z]+ ", message):
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."


def _pieces(form: Form, message: str, command: str) -> Iterator[tuple[str, Field | None]]:
    for pattern, plainer in _PLAINER:
        message = re.sub(pattern, plainer, message)
    start = 0
    for option in _OPTION.finditer(message):
        flag, word = option.groups()
        field = form.field_of_flag(flag, command)
        yield message[start : option.start()], None
        yield f"“{field.label if field else label_of(setting_name(flag))}”", field
        value = " (off)" if flag.startswith("--no-") else _value(field, word)
        yield value or "", None
        start = option.end() if value is not None and value != " (off)" else option.end(1)
    yield message[start:], None


def _value(field: Field | None, word: str | None) -> str | None:
    """The words for an option's value; None if the word only continues the sentence."""
    if word is None:
        return None
    known = dict(field.choices()) if isinstance(field, Choice) else {}
    if isinstance(field, Ways):
        known = {way.value: way.label for way in field.ways if way.value}
    if word in known:
        return f" ({known[word]})"
    if _STANDS_FOR_A_VALUE.fullmatch(word):
        return " with its T0" if word.endswith(",T0") else ""
    if word in _FORMULAS or not re.fullmatch("[a-z]+('s)?", word):
        return " (" + word.strip("\"'") + ")"
    return None
