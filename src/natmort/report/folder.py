"""Write a set of files into a folder, whole or not at all, and never over anyone else's.

A manifest in the folder lists what natmort wrote there, with each file's SHA-256. New files are
staged inside the folder, on the same disk, and then swapped in by renames that can be undone. The
folder itself is never renamed: it may be the working directory, or hold the user's own files.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from natmort.errors import InputError
from natmort.report.lock import LOCK, locked

MANIFEST = ".natmort.json"
_SWAP = ".natmort-swap"
_ELSEWHERE = "give --out another folder"
# Whoever finds one of these takes the folder for whole.
_SIGNS_OF_A_WHOLE = ("result.json", "report.html")


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder, and say why if it cannot be written."""
    try:
        nearest = next((own for own in (folder, *folder.absolute().parents) if own.exists()), None)
        if nearest is None:
            drive = folder.absolute().drive
            raise InputError(
                f"{folder}: the drive {drive} is not there; connect it, or {_ELSEWHERE}"
            )
        if not nearest.is_dir():
            raise InputError(f"{nearest}: this is a file, not a folder; {_ELSEWHERE}")
        with locked(folder):
            _undo_swap(folder)
            yield
    except OSError as error:
        raise _unwritable(folder, error) from None


def check_writable(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder where these files cannot be written, or would replace someone's work."""
    with holding(folder):
        written = _manifest(folder)["files"]
        for name in names:
            _check_replaceable(folder, name, written)


def _check_replaceable(folder: Path, name: str, written: Mapping[str, str]) -> None:
    if not _stays_inside(name):
        raise InputError(f"{folder}: '{name}' cannot be the name of a saved file")
    for parent in PurePosixPath(name).parents[:-1]:
        if (folder / parent).is_file():
            raise InputError(f"{folder / parent}: this is a file; move it, or {_ELSEWHERE}")
    path = folder / name
    if os.path.lexists(path) and not _is_unchanged(path, written.get(name)):
        cause = "changed since natmort wrote it" if name in written else "not written by natmort"
        raise InputError(
            f"{path}: this file was {cause}, so it will not be replaced; move it, or {_ELSEWHERE}"
        )


def with_manifest(contents: Mapping[str, bytes], stamp: str = "") -> dict[str, bytes]:
    """Files with their manifest. `stamp` says what they were made from."""
    digests = {name: _digest(content) for name, content in contents.items()}
    manifest = json.dumps({"format": 1, "stamp": stamp, "files": digests}, indent=1)
    return {**contents, MANIFEST: manifest.encode()}


def check_spares(folder: Path, read: Iterable[Path], contents: Mapping[str, bytes]) -> None:
    """Refuse to replace or remove a file that the run read, whichever name or link led to it."""
    inputs = set(filter(None, map(_identity, read)))
    for name, digest in _manifest(folder)["files"].items() if inputs else ():
        path = folder / name
        if _identity(path) in inputs and _is_unchanged(path, digest):
            if name in contents and _digest(contents[name]) == digest:
                continue
            raise InputError(
                f"{path}: this run reads that file, and saving here would replace or remove it; "
                f"{_ELSEWHERE}"
            )


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    # Some network drives do not number their files.
    return (status.st_dev, status.st_ino or os.path.normcase(path.resolve()))


def write_folder(
    folder: Path, contents: Mapping[str, bytes], stamp: str = "", read: Iterable[Path] = ()
) -> None:
    """Replace what natmort wrote in a folder before with these files, but none that was `read`."""
    with holding(folder):
        check_writable(folder, contents)
        check_spares(folder, read, contents)
        try:
            for name, content in with_manifest(contents, stamp).items():
                (folder / _SWAP / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / _SWAP / "new" / name).write_bytes(content)
            _swap(folder, list(contents))
        finally:
            _undo_swap(folder)


def _lateness(name: str) -> tuple[int, int]:
    """The order in which files are put in place, and the reverse of that in which they go."""
    path = PurePosixPath(name)
    if path.name not in _SIGNS_OF_A_WHOLE:
        return 0, 0
    return 1 + _SIGNS_OF_A_WHOLE.index(path.name), -len(path.parts)


def _swap(folder: Path, names: list[str]) -> None:
    swap, written = folder / _SWAP, _manifest(folder)["files"]
    # An earlier file that has since been edited is now the user's, and stays.
    earlier = [name for name, digest in written.items() if _is_unchanged(folder / name, digest)]
    for name in sorted(earlier, key=_lateness, reverse=True):
        _move(folder / name, swap / "old" / name)
    (swap / "placing").touch()
    for name in sorted(names, key=_lateness):
        _move(swap / "new" / name, folder / name)
    # This one rename makes the swap final.
    _move(swap / "new" / MANIFEST, folder / MANIFEST)
    _prune(folder, earlier)


def _undo_swap(folder: Path) -> None:
    """Put back what an unfinished swap moved, even one whose process was killed, and tidy up."""
    swap = folder / _SWAP
    if (swap / "new" / MANIFEST).exists():
        if (swap / "placing").exists():
            placed = _manifest(swap / "new")["files"]
            for name in sorted(placed, key=_lateness, reverse=True):
                if _is_unchanged(folder / name, placed[name]):
                    (folder / name).unlink()
            _prune(folder, placed)
            (swap / "placing").unlink()
        old = swap / "old"
        moved = [path.relative_to(old).as_posix() for path in old.rglob("*") if path.is_file()]
        for name in sorted(moved, key=_lateness):
            _move(old / name, folder / name)
    shutil.rmtree(swap, ignore_errors=True)


def stamp_of(folder: Path) -> str:
    return str(_manifest(folder)["stamp"])


def read_folder(folder: Path, stamp: str) -> dict[str, bytes] | None:
    """What natmort wrote in a folder, if it has this stamp and is all still as written."""
    manifest = _manifest(folder)
    if manifest["stamp"] != stamp:
        return None
    if not all(_is_unchanged(folder / name, digest) for name, digest in manifest["files"].items()):
        return None
    return {name: (folder / name).read_bytes() for name in manifest["files"]}


def _manifest(folder: Path) -> dict[str, Any]:
    """A manifest that is missing or damaged claims no file."""
    try:
        document = json.loads((folder / MANIFEST).read_bytes())
        files = {name: digest for name, digest in document["files"].items() if _stays_inside(name)}
        return {"stamp": document["stamp"], "files": files}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {"stamp": None, "files": {}}


def _stays_inside(name: str) -> bool:
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _digest(content: bytes) -> str:
    # Git on Windows changes line ends, which is no edit of the user's.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _is_unchanged(path: Path, digest: str | None) -> bool:
    if digest is None or path.is_symlink() or not path.is_file():
        return False
    return _digest(path.read_bytes()) == digest


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def _prune(folder: Path, names: Iterable[str]) -> None:
    """Remove the subfolders that held these files, where that left them empty."""
    parents = {parent for name in names for parent in PurePosixPath(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _unwritable(folder: Path, error: OSError) -> InputError:
    named = (Path(name) for name in (error.filename, error.filename2) if isinstance(name, str))
    # Our own working files would mean nothing to a user.
    file = next((x for x in named if not {_SWAP, LOCK} & {*x.parts} and os.path.isfile(x)), None)
    state = "" if os.path.exists(folder / _SWAP) else ", so nothing was changed"
    cause = f"({error.strerror or error}){state}"
    if file is None:
        return InputError(f"{folder}: cannot save here {cause}; {_ELSEWHERE}")
    return InputError(
        f"{file}: cannot replace this file {cause}; close it if another program has it open, or "
        f"{_ELSEWHERE}"
    )
