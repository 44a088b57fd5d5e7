"""Turn a step as its study file gives it into its command's settings."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from natmort.errors import InputError, suggest
from natmort.inference.copies import original_or_copy
from natmort.inference.storage import plain
from natmort.settings import Settings, flag_name, flag_of, map_files
from natmort.studies.study_file import Step, Study, no_earlier_step

# What a step that takes "@NAME" is given, where that is not the step's whole result.
_MAIN_FILES = {"simulate": "fish.csv"}
# As opposed to a number, a curve's parameters or the name of a stock.
_LIKE_A_PATH = re.compile(r"[^=]*([/\\][^=]*|\.[A-Za-z]\w*)")


class StepReader:
    """Finds a step's files: beside the study file, in earlier steps, or as `--use` gives them."""

    def __init__(
        self, study: Study, used: Mapping[str, Path], overrides: Mapping[str, Any]
    ) -> None:
        self.study = study
        self.used = used
        self.overrides = overrides

    def settings_of(self, step: Step, out: Path, earlier: Mapping[str, Path]) -> Settings:
        """`earlier` holds the folder of each step that comes before this one."""
        kind, values = step.command.settings, {}
        for key, value in step.values.items():
            try:
                values[key] = self._setting(kind, key, value, earlier)
            except InputError as error:
                raise self.study.source.fault(str(error), step.name, key) from None
        values |= {key: value for key, value in self.overrides.items() if key in kind.model_fields}
        try:
            return kind.parse({**values, "out": out})
        except InputError as error:
            raise self.explain(step, str(error)) from None

    def unasked(self, step: Step) -> set[str]:
        """The settings that `natmort run` gave every step, or that natmort saved as defaults."""
        fields = step.command.settings.model_fields
        saved = step.values if self.study.version else {}
        return {
            *self.overrides,
            *(key for key in saved if saved[key] == plain(fields[key].default)),
        }

    def explain(self, step: Step, message: str) -> InputError:
        """A command's own message, placed in the study file and with flags spelled as its keys."""
        fields = step.command.settings.model_fields
        keys = {flag_name(key): key for key in fields if key != "out"}
        keys |= {key.upper(): key for key, field in fields.items() if flag_of(field).positional}
        flag = re.compile(r"(?<![\w-])--[a-z][a-z-]*|^[A-Z]+\b")
        named = (keys[text] for text in flag.findall(message) if text in keys)
        cause = flag.sub(lambda own: f"'{keys[own[0]]}'" if own[0] in keys else own[0], message)
        return self.study.source.fault(cause, step.name, next(named, None))

    def _setting(
        self, kind: type[Settings], key: str, value: Any, earlier: Mapping[str, Path]
    ) -> Any:
        flag = flag_of(kind.model_fields[key])
        if flag.writes and isinstance(value, str):
            return str(self.beside(value))

        def found(_: str, source: Any) -> Any:
            return str(self._file(source, earlier) or source) if isinstance(source, str) else source

        return map_files(kind, key, kind.parse_one(key, value) if flag.sets else value, found)

    def beside(self, text: str) -> Path:
        """A path as the study file gives it, whichever system that was written on."""
        return self.study.source.path.parent.absolute() / os.path.expanduser(
            text.replace("\\", "/")
        )

    def _file(self, text: str, earlier: Mapping[str, Path]) -> Path | None:
        if text.startswith("@"):
            return self._from_step(*text[1:].partition("/")[::2], earlier)
        if os.path.exists(self.beside(text)):
            return self.beside(text)
        if digest := self.study.sha256.get(text):
            copy = original_or_copy(self.beside(""), text, str(digest))
            if copy.exists():
                return copy
        if text in (*earlier, *self.used):
            raise InputError(f"to take the step '{text}', write \"@{text}\"")
        if not text.isprintable():
            raise InputError(f"{text!r} is not a path; write it with / in place of \\")
        # One that the working directory happens to hold must not be read in its place.
        if _LIKE_A_PATH.fullmatch(text) or os.path.exists(text):
            folder = self.beside(text).parent
            name, beside = Path(text).name, sorted(os.listdir(folder)) if folder.is_dir() else []
            remedy = "paths are relative to the study file"
            if get_close_matches(name.lower(), map(str.lower, beside)):
                remedy = suggest(name, beside)
            raise InputError(f"there is no file {self.beside(text)}; {remedy}")
        return None

    def _from_step(self, name: str, file: str, earlier: Mapping[str, Path]) -> Path:
        if name in self.used:
            if file and not self.used[name].is_dir():
                raise InputError(
                    f"this needs {file} from the step '{name}'; --use a folder with it"
                )
            return self.used[name] / file
        if name not in earlier:
            raise InputError(no_earlier_step(name, earlier))
        main = _MAIN_FILES.get(self.study.steps[name].command.name, "")
        return earlier[name] / (file or main)
