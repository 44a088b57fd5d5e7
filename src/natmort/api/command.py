"""A command: an analysis with its settings, which Python, the command line and a study all run."""

from __future__ import annotations

import inspect
import logging
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from natmort.api.result import Result
    from natmort.inference.result import Result as BareResult
    from natmort.inference.rules import Rule
    from natmort.settings import Settings


@dataclass(frozen=True)
class Command:
    """Its settings and analysis are named as MODULE:NAME and imported late, for a quick start."""

    name: str
    settings_at: str
    analysis_at: str
    help: str
    example: str

    @property
    def description(self) -> str:
        return inspect.cleandoc(self.help)

    @cached_property
    def settings(self) -> type[Settings]:
        found: type[Settings] = _imported(self.settings_at)
        return found

    @cached_property
    def rules(self) -> list[Rule[Any]]:
        books = getattr(import_module(f"natmort.{self.analysis_at.split(':')[0]}"), "RULEBOOKS", ())
        if {"growth", "like"} & self.settings.model_fields.keys():
            books = (*books, _imported("inputs.earlier_checks:EARLIER_RESULTS"))
        return [rule for book in books for rule in book.rules]

    def run(self, settings: Settings, spell: Callable[[str], str] = str) -> Result:
        """Analyse, and save where asked. `spell` rewords the flags in a warning."""
        from natmort.inference.progress import stage

        with stage("Working"):
            return self._run(settings, spell)

    def _run(self, settings: Settings, spell: Callable[[str], str]) -> Result:
        from natmort.api.provenance import files_named
        from natmort.api.result import presented
        from natmort.report.output import check_folder

        if self.name == "run":
            # A study records and saves each step itself, as it goes.
            return presented(_imported(self.analysis_at)(settings))
        # Refuse a folder that cannot be written before a long analysis, not after it.
        if settings.out is not None:
            check_folder(settings.out, files_named(settings))
        result = presented(self.analyse(settings, spell=spell))
        if settings.out is not None:
            result.save(settings.out)
        return result

    def analyse(
        self,
        settings: Settings,
        *,
        waiting: Mapping[Path, Path] | None = None,
        unasked: Collection[str] = (),
        spell: Callable[[str], str] = str,
    ) -> BareResult:
        """The result, with all that went into it. `unasked` settings are not the user's own."""
        from natmort.api.idle import idle_settings
        from natmort.api.provenance import record_settings
        from natmort.inference.ledger import Ledger, keeping
        from natmort.inputs.earlier_checks import earlier_checks

        with keeping(Ledger(waiting or {})) as ledger:
            result = record_settings(_imported(self.analysis_at)(settings), settings)
            earlier = earlier_checks(settings)
        warnings = idle_settings(settings, unasked)
        for warning in warnings:
            logging.getLogger("natmort").warning("%s", spell(warning))
        return replace(
            result,
            command=self.name,
            checks=(*earlier, *result.checks),
            notes=(*result.notes, *warnings),
            _read=ledger.files,
        )


def _imported(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"natmort.{module}"), name)
