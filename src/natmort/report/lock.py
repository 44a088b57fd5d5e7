"""One run at a time in a results folder. The system frees the lock of a run that is killed."""

import errno
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

# In the folder itself, so that it holds for other users and computers on a shared drive.
LOCK = ".natmort-lock"
_POLL_SECONDS, _SILENT_SECONDS, _OPENING_SECONDS = 0.05, 1.0, 2.0
_NO_LOCKS_HERE = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)
_HELD: ContextVar[frozenset[Path]] = ContextVar("held_folders", default=frozenset())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and wait for it. If nothing is saved there, no trace is left."""
    # Not resolved: on Windows that gives another spelling while a second run is making the folder.
    folder = folder.absolute()
    if folder in _HELD.get():
        yield
        return
    with ExitStack() as undo:
        missing = list(takewhile(lambda path: not path.exists(), (folder, *folder.parents)))
        undo.callback(_remove_if_empty, missing)
        undo.callback(_release, _acquire(folder / LOCK), folder / LOCK)
        undo.callback(_HELD.reset, _HELD.set(_HELD.get() | {folder}))
        yield


def _acquire(path: Path) -> BinaryIO:
    warn_at = time.monotonic() + _SILENT_SECONDS
    while True:
        with ExitStack() as undo:
            file = undo.enter_context(_opened(path))
            if _is_taken(file, path):
                undo.pop_all()
                return file
        if time.monotonic() > warn_at:
            warn_at = float("inf")
            logging.getLogger("natmort").warning(
                "Another run of natmort is saving in %s. Waiting for it; Ctrl-C stops.", path.parent
            )
        time.sleep(_POLL_SECONDS)


def _opened(path: Path) -> BinaryIO:
    give_up_at = time.monotonic() + _OPENING_SECONDS
    while True:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            return path.open("ab")
        except (FileExistsError, FileNotFoundError, PermissionError):
            # A run that has just ended may be removing the file, or its empty folder.
            if time.monotonic() > give_up_at:
                raise
        time.sleep(_POLL_SECONDS)


def _is_taken(file: BinaryIO, path: Path) -> bool:
    from filelock import lock_descriptor

    try:
        # The lock of a file that its last holder has since removed would keep nobody out.
        return lock_descriptor(file.fileno(), blocking=False) and (
            sys.platform == "win32" or os.path.samestat(os.fstat(file.fileno()), path.stat())
        )
    except FileNotFoundError:
        return False
    except OSError as error:
        # Some network drives have no locks, and saving there is better than not saving.
        if error.errno in _NO_LOCKS_HERE:
            return True
        raise


def _release(file: BinaryIO, path: Path) -> None:
    # Windows removes no file that anyone has open. Elsewhere it must go while it is still locked.
    if sys.platform == "win32":
        file.close()
    with suppress(OSError):
        path.unlink()
    file.close()


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
