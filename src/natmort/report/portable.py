"""A result made to stand in a folder that can be moved: relative paths, and copies of inputs."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from natmort.inference.copies import FOLDER, address
from natmort.inference.result import Result

# A larger input is named and not copied.
MOST_BYTES_COPIED = 20_000_000
_WORDS = ("findings", "notes", "methods", "details", "files", "settings")


def keeps_copies(result: Result) -> bool:
    return bool(result.settings.get("copy_inputs", True))


def with_copies(result: Result, kept: bool | None) -> Result:
    """None leaves the choice that it was made with."""
    if kept is None:
        return result
    return replace(result, settings={**result.settings, "copy_inputs": kept})


def copies_of(result: Result, root: Path) -> dict[str, bytes]:
    """The small files that a result read from outside the folder `root`, by their place in it."""
    root, copies = root.resolve(), dict[str, bytes]()
    for place, files in _sources(result) if keeps_copies(result) else ():
        outside = [x for x in files if not x.is_relative_to(root) or _is_copy(x, root)]
        with suppress(OSError):
            size = sum(path.stat().st_size for path in outside)
            # On another drive, no relative path leads to the original.
            if size > MOST_BYTES_COPIED and place.anchor == root.anchor:
                continue
            contents = {path: path.read_bytes() for path in outside}
            if all(files[path][1] in (None, _sha256(own)) for path, own in contents.items()):
                copies |= {files[path][0]: own for path, own in contents.items()}
    return copies


def _sources(result: Result) -> Iterator[tuple[Path, dict[Path, tuple[str, str | None]]]]:
    """Each input, with the place of the copy of each of its files and their hashes, if known."""
    read = {path: digest for path, digest in result._read.items() if digest}
    named = {Path(given["path"]): given["sha256"] for given in result.inputs if "path" in given}
    # Such as the data file beside a control file, or the tags of an earlier fit.
    others = {x: own for x, own in read.items() if not any(map(x.is_relative_to, named))}
    for path, digest in (named | others).items():
        copy, files = address(path, digest), dict[Path, str | None]()
        home, copy_home = (path, copy) if path.is_dir() else (path.parent, copy.parent)
        if digest[:12] in path.parts:
            files |= dict.fromkeys(own for own in home.rglob("*") if own.is_file())
        if path.is_dir():
            files |= {path / "result.json": digest} if (path / "result.json").is_file() else {}
            files |= {own: read[own] for own in read if own.is_relative_to(path)}
        else:
            files[path] = digest
            files |= {own: others[own] for own in others if path in named and own.parent == home}
        yield path, {x: (str(copy_home / x.relative_to(home).as_posix()), files[x]) for x in files}


def _is_copy(path: Path, root: Path) -> bool:
    return path.is_relative_to(root / FOLDER) and bool(
        re.fullmatch("[0-9a-f]{12}", path.relative_to(root / FOLDER).parts[0])
    )


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def portable(result: Result, folder: Path, root: Path, copies: Mapping[str, bytes]) -> Result:
    """As it is saved in `folder`, with relative paths. `copies` are those saved in `root`."""
    folder, inputs, places = folder.resolve(), [], {}
    for given in result.inputs:
        if "path" in given:
            path, copy = Path(given["path"]), address(given["path"], given["sha256"])
            is_copied = any(f"{name}/".startswith(f"{copy}/") for name in copies)
            if is_copied and not _is_near(folder, path):
                path = root.resolve() / copy
            place = _relative(folder, path) if path.anchor == folder.anchor else path.as_posix()
            if os.path.isabs(given["name"]):
                places[given["name"]] = place
            given = {**given, "name": places.get(given["name"], given["name"]), "path": place}
        inputs.append(given)
    for text in _absolute_paths([result.settings, result.details.get("folder")]):
        path = Path(text).resolve()
        places.setdefault(text, _relative(folder, path) if _is_near(folder, path) else path.name)
    # Where a result was first saved says nothing of where it is now.
    settings = {**result.settings, "out": "."} if result.settings.get("out") else result.settings
    held = result._held_inputs if keeps_copies(result) else {}
    result = replace(result, inputs=tuple(inputs), settings=settings, _held_inputs=held)
    return _reworded(result, places) if places else result


def seen_from(folder: Path, path: Path) -> str:
    """A relative path, so that a project can move as a whole, unless the two share only a root."""
    folder = folder.resolve()
    return _relative(folder, path) if _is_near(folder, path) else path.as_posix()


def _is_near(folder: Path, path: Path) -> bool:
    return folder.parts[:2] == path.parts[:2]


def _relative(folder: Path, path: Path) -> str:
    relative = Path(os.path.relpath(path, folder)).as_posix()
    return f"./{relative}" if relative.startswith("@") else relative


def _absolute_paths(value: Any) -> list[str]:
    """Among settings: alone, in a list, or after NAME=."""
    if isinstance(value, Mapping | list | tuple):
        items = value.values() if isinstance(value, Mapping) else value
        return [path for item in items for path in _absolute_paths(item)]
    texts = (value, value.partition("=")[2]) if isinstance(value, str) else ()
    # A level such as "/" is no path.
    return [x for x in texts if os.path.isabs(x) and Path(x).name and os.path.isdir(Path(x).parent)]


def _reworded(result: Result, places: Mapping[str, str]) -> Result:
    longest_first = "|".join(map(re.escape, sorted(places, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w./\\])({longest_first})(?![\w-])")

    def change(text: str) -> str:
        return pattern.sub(lambda match: places[match[0]], text)

    return replace(
        result,
        **{name: _in_texts(getattr(result, name), change) for name in _WORDS},
        checks=tuple(type(x)(**_in_texts(vars(x), change)) for x in result.checks),
        assumptions=tuple(type(x)(**_in_texts(vars(x), change)) for x in result.assumptions),
        estimates=_in_texts(result.estimates, change),
        tables={
            name: table if table.bulky else replace(table, frame=_in_texts(table.frame, change))
            for name, table in result.tables.items()
        },
    )


def _in_texts(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, pd.DataFrame):
        frame = value.copy()
        for place, kind in enumerate(frame.dtypes):
            cells = frame.iloc[:, place].tolist() if kind.kind == "O" else []
            changed = _in_texts(cells, change)
            if changed != cells:
                frame.isetitem(place, changed)
        return frame
    if isinstance(value, Mapping):
        return {key: _in_texts(item, change) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_in_texts(item, change) for item in value)
    return change(value) if isinstance(value, str) else value
