"""Natural mortality of fish from tags and life history, with intervals that hold.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from natmort._version import __version__
from natmort.errors import InputError

if TYPE_CHECKING:
    from natmort.api.functions import (
        cohort,
        compare,
        conditions,
        describe,
        example,
        export,
        fit,
        growth,
        impact,
        movement,
        power,
        prior,
        reporting,
        run,
        shedding,
        simulate,
        validate,
    )
    from natmort.api.result import Result, load
    from natmort.inference.result import Assumption, Check, Table

__all__ = [
    "Assumption",
    "Check",
    "InputError",
    "Result",
    "Table",
    "__version__",
    "cohort",
    "compare",
    "conditions",
    "describe",
    "example",
    "export",
    "fit",
    "growth",
    "impact",
    "load",
    "movement",
    "power",
    "prior",
    "reporting",
    "run",
    "shedding",
    "simulate",
    "validate",
]

_HOMES = {
    **dict.fromkeys(("Result", "load"), "natmort.api.result"),
    **dict.fromkeys(("Assumption", "Check", "Table"), "natmort.inference.result"),
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts at once.
    if name not in __all__:
        raise AttributeError(f"module 'natmort' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "natmort.api.functions")), name)


def __dir__() -> list[str]:
    return list(__all__)
