"""The files that one run read or looked for, so that no analysis has to pass on fingerprints."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from natmort.errors import InputError


@dataclass
class Ledger:
    # A study's finished steps wait in other folders until its last step is done.
    waiting: Mapping[Path, Path] = field(default_factory=dict)
    # The SHA-256 of each file, or None for one that was looked for and is not there.
    files: dict[Path, str | None] = field(default_factory=dict)


_CURRENT: ContextVar[Ledger | None] = ContextVar("ledger", default=None)
_FENCE: ContextVar[Path | None] = ContextVar("fence", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """For the web page: a file may name another, and none outside this folder is read."""
    token = _FENCE.set(absolute(folder))
    try:
        yield
    finally:
        _FENCE.reset(token)


@contextmanager
def keeping(ledger: Ledger) -> Iterator[Ledger]:
    token = _CURRENT.set(ledger)
    try:
        yield ledger
    finally:
        _CURRENT.reset(token)


def _current() -> Ledger:
    return _CURRENT.get() or Ledger()


def absolute(name: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def locate(name: str | os.PathLike[str]) -> Path:
    """Where a file or folder is for now."""
    if (fence := _FENCE.get()) and not absolute(name).is_relative_to(fence):
        raise InputError(
            f"{name} is not among the uploaded files; upload it, and name it without a folder"
        )
    for home, place in _current().waiting.items():
        if absolute(name).is_relative_to(home):
            return place / absolute(name).relative_to(home)
    return Path(os.path.expanduser(name))


def exists(name: str | os.PathLike[str]) -> bool:
    try:
        return os.path.exists(locate(name))
    except InputError:
        return False


def read_bytes(name: str | os.PathLike[str]) -> bytes:
    content = locate(name).read_bytes()
    _current().files[absolute(name)] = hashlib.sha256(content).hexdigest()
    return content


def is_file(name: str | os.PathLike[str]) -> bool:
    """For a file that a run looks for by itself: its absence shapes the answer too."""
    found = os.path.isfile(locate(name))
    if not found:
        _current().files[absolute(name)] = None
    return found


def sha256_of(name: str | os.PathLike[str]) -> str | None:
    """Of a file, or of the `result.json` in a saved result's folder; None if it is neither."""
    try:
        path = Path(name, "result.json") if os.path.isdir(locate(name)) else Path(name)
        if known := _current().files.get(absolute(path)):
            return known
        with open(locate(path), "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def sha256_of_folder(name: str | os.PathLike[str]) -> str | None:
    """Of the files that this run read in a folder, such as an assessment's; or else None."""
    folder = absolute(name)
    read = sorted(
        f"{path.relative_to(folder).as_posix()} {digest}"
        for path, digest in _current().files.items()
        if digest and folder in path.parents
    )
    return hashlib.sha256("\n".join(read).encode(errors="replace")).hexdigest() if read else None
