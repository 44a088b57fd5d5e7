"""The study file that repeats a result, and copies of the inputs that had no file."""

import hashlib
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import tomli_w

from natmort._version import __version__
from natmort.inference.result import Result
from natmort.inference.storage import data_files, plain

STUDY_FORMAT = 3
# These say where and how fast to work, and never change an answer.
NOT_PART_OF_ANSWER = ("out", "workers", "scheduler", "json")


@dataclass
class Recipe:
    """A study file built up step by step, from results whose paths are relative to it."""

    # Makes the paths of a result that was an input relative to the place of its copy.
    placed: Callable[[Result, str], Result] = lambda held, _: held
    heading: dict[str, str] = field(default_factory=dict)
    steps: dict[str, dict[str, Any]] = field(default_factory=dict)
    sha256: dict[str, str] = field(default_factory=dict)
    # The files to save beside it, by name.
    copies: dict[str, bytes] = field(default_factory=dict)

    def add(self, name: str, result: Result) -> None:
        """Add a step. An input that an earlier step saved is named as such."""
        settings = {
            setting: value
            for setting, value in plain(result.settings).items()
            if setting not in NOT_PART_OF_ANSWER and value is not None
        }
        for given in result.inputs:
            if "path" in given:
                place = self._place(given)
            else:
                setting, value = given["setting"], result._held_inputs.get(given["name"])
                several = isinstance(settings[setting], list) and len(settings[setting]) > 1
                number = given["name"].strip("<>").removeprefix(setting) if several else ""
                place = self._copy(setting, number, value)
            if given["setting"] in settings:
                settings[given["setting"]] = _renamed(
                    settings[given["setting"]], given["name"], place
                )
        self.steps[name] = {"command": result.command, **settings}

    def _place(self, given: Mapping[str, str]) -> str:
        place = given["path"]
        if place.partition("/")[0] in self.steps:
            return f"@{place}"
        self.sha256[place] = given["sha256"]
        return place

    def _copy(self, setting: str, number: str, value: Any) -> str:
        """A loaded result no longer holds such an input, so its study file can only name it."""
        place = f"inputs/{setting}{number}"
        if isinstance(value, Result):
            # Estimates may be labelled by their source's folder, or else by its command.
            place = f"inputs/{setting}/{value.command}{number}"
            files = data_files(self.placed(value, place))
            self.copies |= {f"{place}/{name}": content for name, content in files.items()}
            self.sha256[place] = hashlib.sha256(files["result.json"]).hexdigest()
        elif isinstance(value, pd.DataFrame):
            suffix, content = _as_file(value)
            place += suffix
            self.copies[place], self.sha256[place] = content, hashlib.sha256(content).hexdigest()
        return place

    def text(self) -> str:
        parts = [
            "# To repeat the analysis: natmort run study.toml\n"
            + tomli_w.dumps({"format": STUDY_FORMAT, "version": __version__, **self.heading}),
            *(f"[steps.{name}]\n{_lines(settings)}" for name, settings in self.steps.items()),
        ]
        if self.sha256:
            comment = "# Each input as it was. A run says so if one has changed.\n"
            parts.append(comment + tomli_w.dumps({"sha256": self.sha256}))
        return "\n".join(parts)


def _lines(settings: Mapping[str, Any]) -> str:
    return "".join(f"{name} = {_inline(value)}\n" for name, value in settings.items())


def _inline(value: Any) -> str:
    """A value on one line, where tomli_w would give a line to each item of a list."""
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        pairs = (f"{_inline(name)} = {_inline(item)}" for name, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")


def _renamed(value: Any, name: str, place: str) -> Any:
    """A setting with an input's name replaced: alone, in a list, or after NAME=."""
    if isinstance(value, list):
        return [_renamed(item, name, place) for item in value]
    if value == name:
        return place
    key, _, rest = str(value).partition("=")
    return f"{key}={place}" if rest.strip() == name else value


def _as_file(frame: pd.DataFrame) -> tuple[str, bytes]:
    """Parquet keeps numbers and dates exactly, but needs distinct headers and one type a column."""
    from natmort.data.levels import cell_text

    frame = frame.rename(columns=cell_text)
    if frame.columns.has_duplicates:
        return ".csv", frame.to_csv(index=False).encode()
    for place in range(frame.shape[1]):
        column = frame.iloc[:, place]
        if pd.api.types.infer_dtype(column.astype(object)).startswith(("mixed", "period")):
            frame.isetitem(place, column.astype(object).map(cell_text, na_action="ignore"))
    content = io.BytesIO()
    frame.to_parquet(content)
    return ".parquet", content.getvalue()
