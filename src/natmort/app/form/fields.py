"""The plain kinds of field. Choices, limits and help come from the setting's own definition."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from htmltools import Tag, TagChild, tags
from pydantic.fields import FieldInfo

from natmort.api.commands import COMMANDS
from natmort.app.form.entries import Answers, Entries, InUse
from natmort.errors import InputError
from natmort.settings import Settings, as_several, as_text, described, kinds_of

# The settings of a study's steps, by command. A field removes those that it takes.
Steps = dict[str, dict[str, Any]]
# New values for some controls, by id.
Patch = dict[str, Any]
# Rewords a command's text, so that it names fields and not options.
Say = Callable[[str, str], str]
# As opposed to a number, a curve's parameters or the name of a stock.
LIKE_A_FILE = re.compile(r"@.*|[^=:]*[/\\].*|[A-Za-z]:[/\\].*|[^=]*\.[A-Za-z][A-Za-z_]\w*")


@dataclass(frozen=True)
class Scope:
    """One command on one tab."""

    prefix: str
    command: str

    @property
    def settings(self) -> type[Settings]:
        return COMMANDS[self.command].settings


@dataclass(eq=False)
class Field:
    scope: Scope
    setting: str
    label: str
    _: KW_ONLY
    # By default the setting's own.
    help: str | None = None
    # Tells apart the fields that give one setting in different ways.
    suffix: str = ""

    @property
    def id(self) -> str:
        return "_".join(filter(None, (self.scope.prefix, self.setting, self.suffix)))

    @property
    def info(self) -> FieldInfo:
        return self.scope.settings.model_fields[self.setting]

    def controls(self) -> tuple[str, ...]:
        return (self.id,)

    def walk(self) -> Iterator["Field"]:
        yield self

    def every_control(self) -> list[str]:
        """With those of the fields inside it."""
        return [id for field in self.walk() for id in field.controls()]

    def body(self, say: Say) -> TagChild:
        raise NotImplementedError

    def read(self, entries: Entries, answers: Answers) -> None:
        raise NotImplementedError

    def patch_for(self, value: Any) -> Patch | None:
        """What to put in the controls to give this value; None if they cannot hold it."""
        raise NotImplementedError

    def take(self, steps: Steps) -> Patch:
        settings = steps.get(self.scope.command, {})
        patch = self.patch_for(settings[self.setting]) if self.setting in settings else None
        if patch is not None:
            del settings[self.setting]
        return patch or {}

    def tag(self, say: Say) -> Tag:
        help = described(self.info) if self.help is None else self.help
        help = re.sub(r"\[default: (.*)\]$", r"Default: \1.", help).replace(" Repeat for more.", "")
        return tags.div(
            self.body(say),
            self.fault_box(),
            tags.div(say(help, self.scope.command), id=f"{self.id}_help", class_="help"),
            id=f"{self.id}_field",
            class_=f"field {type(self).__name__.lower()}",
        )

    def fault_box(self) -> Tag:
        return tags.div(id=f"{self.id}_error", class_="fault", role="alert")

    def attributes(self, id: str | None = None) -> dict[str, Any]:
        about = f"{self.id}_error {self.id}_help"
        return {"id": id or self.id, "data-entry": "", "aria-describedby": about}

    def give(self, answers: Answers, value: Any, shown: str) -> None:
        """Hand a value to the command, if its setting takes it."""
        answers.in_use.append(InUse(self.id, self.label, shown, self.controls()))
        try:
            self.scope.settings.parse_one(self.setting, value)
        except InputError as error:
            answers.faults[self.id] = str(error).replace("Input should", "This must", 1)
        else:
            answers.typed[self.scope.command][self.setting] = value


@dataclass(eq=False)
class Text(Field):
    def body(self, say: Say) -> TagChild:
        box = tags.input(self.attributes(), type="text", spellcheck="false", autocomplete="off")
        return tags.label(self.label, for_=self.id), box

    def read(self, entries: Entries, answers: Answers) -> None:
        if text := entries.text(self.id):
            self.give(answers, text, text)

    def patch_for(self, value: Any) -> Patch | None:
        is_file = kinds_of(self.info.annotation) == [Any] and LIKE_A_FILE.fullmatch(as_text(value))
        return None if is_file else {self.id: as_text(value)}


@dataclass(eq=False)
class Lines(Field):
    """A setting that can be repeated, with one value on each line."""

    def body(self, say: Say) -> TagChild:
        box = tags.textarea(self.attributes(), rows="2", spellcheck="false")
        return tags.label(self.label, for_=self.id), box

    def read(self, entries: Entries, answers: Answers) -> None:
        lines = [line.strip() for line in entries.text(self.id).splitlines() if line.strip()]
        if lines:
            self.give(answers, lines, ", ".join(lines))

    def patch_for(self, value: Any) -> Patch | None:
        values = as_several(self.scope.settings.parse_one(self.setting, value))
        return {self.id: "\n".join(map(as_text, values))}


@dataclass(eq=False)
class Picks(Lines):
    """Its lines are ticked in lists that come from the user's files."""

    # With a label here, the lines can be typed too.
    typed: str = ""

    def body(self, say: Say) -> TagChild:
        box = tags.textarea(self.attributes(), rows="2", spellcheck="false", aria_label=self.typed)
        return tags.fieldset(
            tags.legend(self.label),
            tags.div(id=f"{self.id}_list", class_="list"),
            tags.details(tags.summary(self.typed), box, class_="typed") if self.typed else None,
        )


@dataclass(eq=False)
class Choice(Field):
    # The words for each value, and for none. By default the setting's own choices.
    options: Mapping[str, str] | None = None

    def choices(self) -> Mapping[str, str]:
        own = {kind: kind for kind in kinds_of(self.info.annotation) if isinstance(kind, str)}
        return {"": "(default)", **own, **(self.options or {})}

    def body(self, say: Say) -> TagChild:
        options = (tags.option(words, value=value) for value, words in self.choices().items())
        return tags.label(self.label, for_=self.id), tags.select(self.attributes(), *options)

    def read(self, entries: Entries, answers: Answers) -> None:
        if text := entries.text(self.id):
            self.give(answers, text, self.choices().get(text, text))

    def patch_for(self, value: Any) -> Patch | None:
        return {self.id: as_text(value)}


@dataclass(eq=False)
class Listed(Choice):
    """Its choices come from the user's files, and it is shown only while there are some."""


@dataclass(eq=False)
class Switch(Choice):
    def choices(self) -> Mapping[str, str]:
        states = ("on",) if self.info.default is False else ("on", "off")
        return {"": "(default)", **{state: state for state in states}}

    def read(self, entries: Entries, answers: Answers) -> None:
        if text := entries.text(self.id):
            self.give(answers, text == "on", text)

    def patch_for(self, value: Any) -> Patch | None:
        if not isinstance(value, bool):
            return None
        state = "on" if value else "off"
        return {self.id: state if state in self.choices() else ""}
