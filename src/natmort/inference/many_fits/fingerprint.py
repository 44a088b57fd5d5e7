"""A name for a job that changes with anything that could change its results."""

import hashlib
import pickle
import sys
from pathlib import Path, PurePath
from types import FunctionType
from typing import Any

import numpy as np
import pandas as pd
import scipy

from natmort._version import __version__
from natmort.inference.ledger import sha256_of
from natmort.inference.many_fits.job import Job
from natmort.settings import Settings, flag_of

PACKAGE = Path(__file__).parents[2]
# These say where a job runs and where its output goes, and change no result.
_NO_EFFECT = ("out", "title", "copy_inputs", "workers", "scheduler")


def fingerprint(job: Job) -> str | None:
    """A hash of the work, its inputs, the seed and the code. None if they cannot all be seen."""
    digest = _Digest()
    hasher = _Hasher(digest, protocol=5)
    # Without its memo, a pickle does not depend on which equal objects happen to be the same one.
    hasher.fast = True
    versions = (__version__, np.__version__, pd.__version__, scipy.__version__, sys.version)
    try:
        code = [_file_state(path) for path in sorted(PACKAGE.rglob("*.py"))]
        hasher.dump((job.work, job.shared, job.seed, versions, code))
    except (pickle.PicklingError, AttributeError, OSError, RecursionError, TypeError, ValueError):
        return None
    return digest.hash.hexdigest()


class _Digest:
    def __init__(self) -> None:
        self.hash = hashlib.sha256()

    def write(self, data: Any) -> None:
        self.hash.update(data.raw() if isinstance(data, pickle.PickleBuffer) else data)


class _Hasher(pickle.Pickler):
    """Writes what a value holds. Nothing is ever unpickled."""

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, Settings):
            fields = type(value).model_fields
            given = {name: getattr(value, name) for name in fields if name not in _NO_EFFECT}
            files = [_named_files(given[name], flag_of(fields[name]).file) for name in given]
            return [type(value), given, sorted(value.model_fields_set & set(given)), files]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, PurePath):
            return [str(value), _named_files(value, True)]
        if isinstance(value, FunctionType) and not value.__module__.startswith("natmort."):
            # A notebook's function has no file, and could be edited unseen.
            source = Path(sys.modules[value.__module__].__file__ or "")
            if "<" in value.__qualname__:
                raise TypeError("a closure holds values that cannot be seen")
            return [value.__module__, value.__qualname__, _file_state(source)]
        return None


def _named_files(value: Any, is_file: bool) -> list[str]:
    """The hash of each file or saved result that a setting names, alone or as NAME=FILE."""
    if isinstance(value, list | tuple):
        return [digest for item in value for digest in _named_files(item, is_file)]
    if not isinstance(value, str | PurePath):
        return []
    name = str(value) if is_file else str(value).partition("=")[2]
    return [sha256_of(name) or ""]


def _file_state(path: Path) -> tuple[str, int, int]:
    state = path.stat()
    return str(path), state.st_size, state.st_mtime_ns
