"""MULTIFAN-CL's flags, which decide what each section of its files means."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from natmort.data.formats.model_file import plain_text

# A flag is known by its kind and its number, as in a script. The kind of fishery f is -f, and that
# of release group g is EVERY_GROUP - g.
Key = tuple[int, int]
PAREST, AGE, EVERY_FISHERY, EVERY_GROUP = 1, 2, -999, -9999
_REGIONS = -99_999
_WHOLE = re.compile(r"[-+]?\d+")


@dataclass(frozen=True)
class FlagSource:
    """What one file says."""

    name: str
    # None for a value that a script holds in a variable.
    values: Mapping[Key, int | None]
    # Whether a flag that it leaves out is 0: in a .par file, or a script that starts afresh.
    is_whole: bool
    is_cut: bool = False


@dataclass(frozen=True)
class Flags:
    """The first source that gives a flag decides it."""

    sources: Sequence[FlagSource] = field(default_factory=tuple)

    def __getitem__(self, key: Key) -> int:
        return self.get(key) or 0

    def get(self, key: Key) -> int | None:
        """None if no file settles it."""
        said = [value for _, value in self._said(key)]
        if said:
            return next((value for value in said if value is not None), None)
        return 0 if any(source.is_whole for source in self.sources) else None

    def source_of(self, key: Key) -> str | None:
        return next((name for name, value in self._said(key) if value is not None), None)

    def of_fisheries(self, number: int, count: int) -> np.ndarray:
        return np.array([self[-fishery, number] for fishery in range(1, count + 1)], dtype=int)

    def doubt_about(self, keys: Iterable[Key]) -> str | None:
        """Of the first of these flags on which the files disagree, or that none makes plain."""
        if self.sources and self.sources[0].is_cut:
            return (
                f"{self.sources[0].name} is cut short in a list of flags, so some may be missing."
            )
        for key in keys:
            said = self._said(key)
            known = [(name, value) for name, value in said if value is not None]
            if said and not known:
                return (
                    f"{said[0][0]} sets {name_of(key)} from a variable, which natmort cannot read."
                )
            if other := next((own for own in known if own[1] != known[0][1]), None):
                return (
                    f"{name_of(key).capitalize()} is {known[0][1]} in {known[0][0]} and {other[1]} "
                    f"in {other[0]}, and natmort took {known[0][1]}."
                )
        return None

    def _said(self, key: Key) -> list[tuple[str, int | None]]:
        choices = (key, (_family(key[0]), key[1]))
        found = (
            (source, [own for own in choices if own in source.values]) for source in self.sources
        )
        return [(source.name, source.values[keys[0]]) for source, keys in found if keys]


def name_of(key: Key) -> str:
    kind, number = key
    if kind > 0:
        return f"{'parest' if kind == PAREST else 'age'} flag {number}"
    if kind > EVERY_GROUP:
        return f"fish flag {number} of fishery {-kind}"
    return f"tag flag {number} of release group {EVERY_GROUP - kind}"


def is_script(path: Path) -> bool:
    endings = (".sh", ".bash", ".bat", ".cmd", ".ps1")
    return "doitall" in path.name.lower() or path.suffix.lower() in endings


def script_flags(name: str, text: str, beside: Mapping[str, Path]) -> FlagSource:
    """The last value of each flag. `beside` has the folder's files, by lower-case name."""
    values: dict[Key, int | None] = {}
    lines = _commands(text)
    for kind, number, value in _triplets(lines, beside):
        if kind in (EVERY_FISHERY, EVERY_GROUP):
            values = {
                key: own
                for key, own in values.items()
                if (_family(key[0]), key[1]) != (kind, number)
            }
        # Fisheries may also be numbered from -1000.
        values[kind - EVERY_FISHERY if EVERY_GROUP < kind < EVERY_FISHERY else kind, number] = value
    starts_afresh = bool(values) and any("-makepar" in words for words in lines)
    # Each list of flags ends at the word that follows its <<.
    ends = re.findall(r"<<-?\s*['\"]?(\w+)", "\n".join(map(" ".join, lines)))
    return FlagSource(name, values, starts_afresh, is_cut=bool(ends) and ends[-1:] not in lines)


def _commands(text: str) -> list[list[str]]:
    bare = "".join(line.partition("#")[0].rstrip() + "\n" for line in text.splitlines())
    return [line.split() for line in re.sub(r"[\\^`]\n", " ", bare).splitlines()]


def _triplets(
    lines: list[list[str]], beside: Mapping[str, Path]
) -> Iterator[tuple[int, int, int | None]]:
    """From lines of their own, from after -switch, and from a file that -file names."""
    for words in lines:
        if "-file" in words[:-1] and (path := beside.get(words[words.index("-file") + 1].lower())):
            yield from _triplets(_commands(plain_text(path)), {})
        if "-switch" in words[:-1]:
            count, *rest = words[words.index("-switch") + 1 :]
            words = rest[: 3 * int(count)] if count.isdigit() else rest
        for kind, number, value in zip(words[::3], words[1::3], words[2::3], strict=False):
            if not (_WHOLE.fullmatch(kind) and number.isdigit()):
                break
            yield int(kind), int(number), int(value) if _WHOLE.fullmatch(value) else None


def _family(kind: int) -> int:
    """The kind that sets a flag for this fishery or release group, with all the others."""
    if EVERY_FISHERY <= kind < 0:
        return EVERY_FISHERY
    return EVERY_GROUP if _REGIONS < kind <= EVERY_GROUP else kind
