"""A control or .ini file, held so that some lines can change and every other byte stays."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from natmort.data.files.number_stream import words_of
from natmort.data.files.opening import open_file
from natmort.errors import InputError
from natmort.inference.ledger import locate, read_bytes

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class CutShort(InputError):
    """No part of such a file is taken, since its last number may be cut too."""

    def __init__(self, name: str, before: str | None = None) -> None:
        cause = "is cut short: it ends before {}; copy the whole file again"
        # With the whole message alone, as when it is rebuilt from a worker's.
        super().__init__(name if before is None else f"{name} {cause.format(before)}")


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(folder / path.name for path in locate(folder).iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"{folder} cannot be opened: {error.strerror}") from None


def plain_text(path: Path) -> str:
    """Of a script or a model's output, which is never written back: however it was saved."""
    content = read_bytes(path)
    is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\t", " ")


@dataclass(frozen=True)
class ModelFile:
    name: str
    # With their line ends. Bytes that are not UTF-8 are held as surrogates, and saved back as such.
    lines: tuple[str, ...]

    @classmethod
    def read(cls, source: Any) -> "ModelFile":
        file = open_file(source)
        if not file.is_text or b"\x00" in file.content:
            raise InputError(
                f"{file.name} is not plain text that an assessment model can read; if it is "
                "UTF-16, save it as UTF-8 or ANSI"
            )
        text = file.content.decode("utf-8", "surrogateescape")
        return cls.of(file.name.removesuffix(".gz"), text)

    @classmethod
    def of(cls, name: str, text: str) -> "ModelFile":
        return cls(name, tuple(_LINE.findall(text)))

    def words(self, line: int) -> list[str]:
        return words_of(self.lines[line].lstrip("\ufeff"))

    def numbers(self, line: int) -> list[float]:
        words = self.words(line)
        try:
            numbers = [float(word) for word in words]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise self.fault(line, f"'{' '.join(words)[:40]}' is not numbers")
        return numbers

    def filled_lines(self, start: int = 0, most: int | None = None) -> list[int]:
        """The lines from `start` that hold more than a comment."""
        return list(islice(filter(self.words, range(start, len(self.lines))), most))

    def commented(self, pattern: str, among: Iterable[int] | None = None) -> list[int]:
        """The lines whose comment matches, in any case."""
        search = re.compile(pattern, re.IGNORECASE).search
        return [
            line
            for line in (range(len(self.lines)) if among is None else among)
            if "#" in self.lines[line] and search(self.lines[line].partition("#")[2])
        ]

    @property
    def ends_in_999(self) -> bool:
        """As a whole Stock Synthesis file does, though a note or a word may follow."""
        last = islice(filter(None, map(self.words, reversed(range(len(self.lines))))), 20)
        return any(words[-1] == "999" and len(words) < 5 for words in last)

    def fault(self, line: int, cause: str) -> InputError:
        return InputError(
            f"{self.name}, line {line + 1}: {cause}; check that the model runs with this file"
        )

    def with_first_number(self, line: int, value: str) -> str:
        """A line, less its line end, with its first number replaced."""
        return self.lines[line].rstrip("\r\n").replace(self.words(line)[0], value, 1)

    def edited(self, changes: dict[int, list[str]]) -> str:
        """The text with some lines replaced by none, one or more, which keep its line ends."""
        usual = _ending(self.lines[0]) or "\n"
        lines = list(self.lines)
        for line, new in changes.items():
            ending = _ending(lines[line])
            lines[line] = (ending or usual).join(new) + ending if new else ""
        return "".join(lines)


class Reader:
    """Reads a file's numbers in order, as the model does, and knows which line it has reached."""

    def __init__(self, file: ModelFile, start: int = 0) -> None:
        self.file = file
        self._lines = (line for line in range(start, len(file.lines)) if file.words(line))
        self._left: list[float] = []
        self.line = start

    def take(self, count: int, what: str) -> list[float]:
        taken: list[float] = []
        while len(taken) < count:
            if not self._left:
                self._advance(what)
            share = count - len(taken)
            taken, self._left = taken + self._left[:share], self._left[share:]
        return taken

    def whole(self, what: str, low: int = 0, high: int = 10_000) -> int:
        (value,) = self.take(1, what)
        if not (low <= value <= high and value == int(value)):
            raise self.file.fault(self.line, f"{value:g} cannot be {what}")
        return int(value)

    def take_lines(self, count: int, what: str) -> list[int]:
        """The lines that hold the next numbers, which must share them with nothing else."""
        lines, self._left, spare = [], [], bool(self._left)
        while count > 0 and not spare:
            self._advance(what)
            lines.append(self.line)
            count, self._left = count - len(self._left), []
        if spare or count < 0:
            raise self.file.fault(self.line, f"{what} has too many or too few numbers")
        return lines

    def take_words(self, what: str) -> list[str]:
        """The next line, which need not be numbers."""
        line = next(self._lines, None)
        if line is None:
            raise CutShort(self.file.name, what)
        self.line, self._left = line, []
        return self.file.words(line)

    def _advance(self, what: str) -> None:
        self.take_words(what)
        self._left = self.file.numbers(self.line)


def written(values: Iterable[float]) -> str:
    return " ".join(f"{value + 0.0:.6g}" for value in values)


def comment(text: str) -> str:
    """A comment on one line of ASCII, whatever a user's names hold."""
    return "# " + "".join(letter if " " <= letter <= "~" else "?" for letter in text)


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
