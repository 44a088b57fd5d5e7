"""Read a study file, and refuse a key that it cannot have, naming its line."""

import datetime
import logging
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from natmort.data.files.opening import as_utf8, open_file
from natmort.errors import InputError, suggest
from natmort.report.repeat import STUDY_FORMAT
from natmort.studies.command import Command, Commands
from natmort.studies.migration import migrated

logger = logging.getLogger("natmort")
_TEXT_KEYS = ("title", "description", "out", "version")
_KEYS = ("format", *_TEXT_KEYS, "steps", "sha256")
# A step's name is also that of its folder, on any system.
_STEP_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,59}", re.I)


@dataclass(frozen=True)
class Source:
    """A study file's text, for saying where in it a fault lies."""

    path: Path
    text: str

    def fault(self, cause: str, step: str | None = None, key: str | None = None) -> InputError:
        line = self._line(step, key)
        place = [str(self.path), f"line {line}" if line else "", f"step {step}" if step else ""]
        return InputError(f"{', '.join(filter(None, place))}: {cause}")

    def _line(self, step: str | None, key: str | None) -> int | None:
        """That of the key, or else of its step's heading. tomllib keeps no positions."""
        inside, found = step is None, None
        for number, line in enumerate(self.text.split("\n"), 1):
            bare = re.sub(r"""[\s"']""", "", line)
            if heading := re.match(r"\[+([^\],]+)\]+(#|$)", bare):
                if step is None and heading[1].partition(".")[0] == key:
                    return number
                inside = heading[1] == f"steps.{step}".replace(" ", "")
                found = number if inside else found
            elif inside and key and bare.startswith((f"{key}=", f"{key}.")):
                return number
        return found


@dataclass(frozen=True)
class Step:
    name: str
    command: Command
    # As the file gives them: paths are still relative to it, and steps still named.
    values: dict[str, Any]


@dataclass(frozen=True)
class Study:
    source: Source
    steps: dict[str, Step]
    title: str
    description: str
    out: str
    # Of the natmort that saved the file, and of each input as it was then.
    version: str
    sha256: Mapping[str, str]


def read_study(path: Path, commands: Commands) -> Study:
    path = path / "study.toml" if path.is_dir() else path
    content, guesses = as_utf8(open_file(path))
    if guesses:
        logger.warning("%s is not UTF-8. If any name in it looks wrong, save it as UTF-8.", path)
    source = Source(path, content.decode())
    document = _parse(source)
    _check_heading(source, document, commands)
    steps: dict[str, Step] = {}
    for name, table in document["steps"].items():
        steps[name] = _step(source, name, table, steps, commands)
    for name, step in steps.items():
        values = migrated(
            step.command, step.values, document["format"], saved="version" in document
        )
        steps[name] = replace(step, values=values)
    texts = {key: document.get(key, "").strip() for key in _TEXT_KEYS}
    return Study(source, steps, sha256=document.get("sha256", {}), **texts)


def _parse(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = source.text.split("\n")[int(place[1]) - 1] if place else ""
        if "\\" in line:
            remedy = "write a path with / in place of \\"
        elif "\xa0" in line:
            remedy = "retype the spaces of that line, which are no-break spaces"
        elif re.search("[“”‘’]", line):
            remedy = 'type straight quotes (") in place of curly ones'
        elif re.search("twice|overwrite", str(error)):
            remedy = "give each step, and each of its settings, once"
        else:
            remedy = 'write name = 1.5, name = "text", name = [1, 2] or name = true'
        raise source.fault(f"not a study file in TOML: {error}; {remedy}") from None


def _check_heading(source: Source, document: dict[str, Any], commands: Commands) -> None:
    version = document.get("format")
    # A newer format may have keys that this natmort has never heard of.
    if type(version) is int and version > STUDY_FORMAT:
        cause = f"this is format {version}, and this natmort reads up to format {STUDY_FORMAT}"
        raise source.fault(f"{cause}; upgrade natmort", key="format")
    for key in document:
        if key not in _KEYS:
            remedy = f"write [steps.{key}]" if key in commands else suggest(key, _KEYS)
            is_misspelt = key not in commands and get_close_matches(key.lower(), _KEYS)
            if not isinstance(document[key], dict) and not is_misspelt:
                remedy = "a setting goes under its step's heading, such as [steps.fit]"
            raise source.fault(f"'{key}' is not a key of a study file; {remedy}", key=key)
    if type(version) is not int or version < 1:
        raise source.fault(f"begin with the line format = {STUDY_FORMAT}, unquoted", key="format")
    for key in _TEXT_KEYS:
        if not isinstance(document.get(key, ""), str):
            raise source.fault(f"'{key}' must be text; put it in quotes", key=key)
    if not isinstance(document.get("sha256", {}), dict):
        raise source.fault("'sha256' must be a table of files; remove it", key="sha256")
    if not isinstance(document.get("steps"), dict) or not document["steps"]:
        raise source.fault("each step needs a heading, such as [steps.fit]", key="steps")


def _step(
    source: Source, name: str, table: Any, earlier: Mapping[str, Step], commands: Commands
) -> Step:
    if not isinstance(table, dict):
        raise source.fault(f"'{name}' needs a step's heading, such as [steps.fit]", key="steps")
    if not _STEP_NAME.fullmatch(name):
        cause = "this cannot be a folder's name on every system"
        raise source.fault(f"{cause}; name the step with letters, digits, - and _", name)
    if name.lower() in map(str.lower, earlier):
        raise source.fault("an earlier step has this name in another case; rename one", name)
    model = _model_step(source, name, table.get("based_on"), earlier)
    command = _command(source, name, table, model, commands)
    known = [key for key in command.settings.model_fields if key != "out"]
    for key in table:
        if key not in ("command", "based_on", *known):
            remedy = "give it at the top of the file" if key in _KEYS else suggest(key, known)
            cause = f"'{key}' is not a setting of a {command.name} step"
            raise source.fault(f"{cause}; {remedy}", name, key)
    values = {**(model.values if model else {}), **table}
    return Step(name, command, {key: _plain(values[key]) for key in values if key in known})


def _model_step(
    source: Source, name: str, based_on: Any, earlier: Mapping[str, Step]
) -> Step | None:
    if based_on is None:
        return None
    wanted = str(based_on).removeprefix("@")
    if wanted not in earlier:
        raise source.fault(no_earlier_step(wanted, earlier), name, "based_on")
    return earlier[wanted]


def no_earlier_step(name: str, earlier: Iterable[str]) -> str:
    remedy = suggest(name, earlier) if earlier else "put that step first"
    return f"no earlier step is named '{name}'; {remedy}"


def _command(
    source: Source, name: str, table: dict[str, Any], model: Step | None, commands: Commands
) -> Command:
    implied = name if name in commands else model.command.name if model else None
    chosen = table.get("command", implied)
    if chosen is None:
        for key in table:
            if get_close_matches(key.lower(), ["command", "based_on"]):
                remedy = suggest(key, ["command", "based_on"])
                raise source.fault(f"'{key}' is not a key of a step; {remedy}", name, key)
        remedy = suggest(name, commands)
        raise source.fault(f'the step needs a line such as command = "fit"; {remedy}', name)
    if not isinstance(chosen, str) or chosen not in commands:
        remedy = suggest(chosen, commands)
        raise source.fault(f"'{chosen}' is not a step's command; {remedy}", name, "command")
    return commands[chosen]


def _plain(value: Any) -> Any:
    """TOML reads an unquoted date as a date, where settings take text."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else value
