"""Finding the files of a Stock Synthesis model."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from natmort.data.formats.model_file import ModelFile, files_in
from natmort.data.formats.ss3_dimensions import read_dimensions
from natmort.errors import InputError
from natmort.inference.ledger import is_file

STARTER, FITTED = "starter.ss", "control.ss_new"
_LIKE_NAMES = (("control", "data"), ("ctl", "dat"))


@dataclass(frozen=True)
class Starter:
    data: str
    control: str
    # Whether starting values come from the .par file, and not from the control file.
    reads_par: bool


def beside(file: Path, name: str) -> Path | None:
    """In any letter case, since most models are made on Windows."""
    if is_file(file.parent / name):
        return file.parent / name
    with suppress(InputError):
        return next(
            (own for own in files_in(file.parent) if own.name.lower() == name.lower()), None
        )
    return None


def read_starter(neighbour: Path) -> Starter | None:
    with suppress(InputError, ValueError):
        file = ModelFile.read(beside(neighbour, STARTER) or neighbour.with_name(STARTER))
        data, control, source = [word for n in file.filled_lines() for word in file.words(n)][:3]
        return Starter(data, control, float(source) >= 1)
    return None


def starter_of(control: Path) -> Starter | None:
    """The starter.ss beside a control file, unless it runs another."""
    starter = read_starter(control)
    names = (control.name.lower(), starter.control.lower() if starter else "")
    return starter if names[0] in (names[1], FITTED) else None


def find_data_file(control: Path, file: ModelFile) -> Path | None:
    """The data file beside a control file: by starter.ss, by a like name, or by its own heading."""
    names = [starter.data] if (starter := starter_of(control)) else []
    own = control.name.lower()
    names += [own.replace(word, other) for word, other in _LIKE_NAMES if word in own]
    for line in file.commented("data_and_control_files")[:1]:
        heading = re.search(r":\s*(\S+)\s*//\s*(\S+)", file.lines[line])
        names += [heading[1]] if heading and own in (heading[2].lower(), FITTED) else []
    # A run leaves a copy of its data under one of these names.
    names += ["data_echo.ss_new", "data.ss_new"] if starter else []
    return next(filter(None, (beside(control, name) for name in names)), None)


def control_files(files: list[Path], named: Path | None) -> list[Path]:
    """Among a folder's files, the control file of each model that `named` may belong to."""
    by_name = {path.name.lower(): path for path in files}
    found = [
        path
        for name, path in by_name.items()
        if re.search(r"control|ctl", name) and path.suffix.lower() in (".ss", ".ctl", ".txt")
    ]
    if named in found:
        return [named]
    starter = read_starter(files[0]) if STARTER in by_name else None
    is_data = named is not None and _is_data_file(named)
    of_another = named and is_data and starter and named.name.lower() != starter.data.lower()
    if starter and starter.control.lower() in by_name and not of_another:
        return [by_name[starter.control.lower()]]
    if is_data:
        return [path for path in found if find_data_file(path, ModelFile.read(path)) == named]
    return found or [path for name, path in by_name.items() if name == FITTED]


def _is_data_file(path: Path) -> bool:
    if path.suffix.lower() in (".ss", ".dat"):
        with suppress(InputError):
            return bool(read_dimensions(ModelFile.read(path)))
    return False
