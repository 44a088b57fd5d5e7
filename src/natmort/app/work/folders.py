"""A command runs in a folder that contains only its uploads and the results before it."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from natmort.api.commands import COMMANDS
from natmort.app.calls import INPUTS, Call
from natmort.errors import InputError
from natmort.inference.ledger import confined_to
from natmort.inference.storage import is_result
from natmort.inputs.origin import is_table
from natmort.settings import Settings, flag_name, flag_of

_LIKE_A_PATH = re.compile(r"[/\\]|^~|^\.+$|^[A-Za-z]:")


@contextmanager
def workroom(calls: Iterable[Call], copy_of: Path | None = None) -> Iterator[None]:
    """A folder that is then removed. It may start as a copy of one with finished results."""
    with tempfile.TemporaryDirectory() as folder:
        if copy_of:
            shutil.copytree(copy_of, folder, copy_function=_link, dirs_exist_ok=True)
        with inside(Path(folder), calls):
            yield


@contextmanager
def inside(folder: Path, calls: Iterable[Call]) -> Iterator[None]:
    with chdir(folder):
        for upload in (upload for call in calls for upload in call.uploads.values()):
            Path(INPUTS, upload.home).mkdir(parents=True, exist_ok=True)
            for name, stored in upload.files.items():
                if not (place := Path(INPUTS, upload.home, name)).exists():
                    _link(stored, place)
        with confined_to(Path.cwd()):
            yield


def settings_of(call: Call, saved: bool = False) -> Settings:
    kind = COMMANDS[call.command].settings
    for name, text in call.typed.items():
        if flag_of(kind.model_fields[name]).file:
            _refuse_path(name, text)
    return kind.parse(call.values() | {"out": call.out if saved else None})


def _refuse_path(name: str, typed: str | list[str]) -> None:
    for text in [typed] if isinstance(typed, str) else typed:
        # The pattern comes first, so that nothing outside this folder is even looked for.
        if _LIKE_A_PATH.search(text) or is_table(text) or is_result(text):
            raise InputError(
                f"{flag_name(name)}: '{text}' looks like the name of a file, and this page reads "
                "only uploads; type the numbers, or upload the file"
            )


def _link(stored: str | Path, place: str | Path) -> None:
    try:
        os.link(stored, place)
    except OSError:
        shutil.copyfile(stored, place)
