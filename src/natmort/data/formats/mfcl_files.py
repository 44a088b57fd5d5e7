"""Finding the files of a MULTIFAN-CL model, and reading its flags and calendar from them all."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from natmort.data.formats.mfcl_flags import Flags, FlagSource, is_script, script_flags
from natmort.data.formats.mfcl_frq import Frq
from natmort.data.formats.mfcl_parameters import STEPS_A_YEAR, Parameters
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import ModelFile, files_in, plain_text
from natmort.errors import InputError

SUFFIXES = (".ini", ".par", ".frq", ".tag", ".rep")
_NOT_OURS = ("desktop.ini", "ss3.par", "ss.par")
_REPORT = r"plot(-.*\.par)?\.rep"


@dataclass(frozen=True)
class ModelFolder:
    """The files of one model, in a folder that may contain others."""

    files: list[Path]
    named: Path | None = None

    @classmethod
    def around(cls, file: Path) -> "ModelFolder":
        return cls(files_in(file.parent), file)

    @property
    def inis(self) -> list[Path]:
        return self._with(".ini")

    @cached_property
    def ini(self) -> Path | None:
        found = self.inis
        if self.named in found:
            return self.named
        alike = [path for path in found if self.named and path.stem == self.named.stem]
        if self.named and self.named.suffix.lower() in (".tag", ".frq"):
            found = alike or (found if len(self._with(self.named.suffix.lower())) == 1 else [])
        if len(found) > 1 and self.named not in self._with(".par"):
            raise InputError(
                f"{found[0].parent} contains {len(found)} MULTIFAN-CL models; name one, such as "
                f"{found[0]}"
            )
        return found[0] if len(found) == 1 else None

    @cached_property
    def par(self) -> Path | None:
        """That of the last phase. Beside several .ini files, it may be another model's."""
        found = self._with(".par")
        if self.named in found:
            return self.named
        if not found or len(self.inis) > 1:
            return None
        ranks = {path: (_phase(path), self._report_of(path) is not None) for path in found}
        last = [path for path in found if ranks[path] == max(ranks.values())]
        if len(last) > 1:
            raise InputError(
                f"natmort cannot tell which .par file in {last[0].parent} is the last; name it, "
                f"such as {last[-1]}"
            )
        return last[0]

    @cached_property
    def fitted(self) -> Parameters | None:
        """The last .par file, unless it is the first, which is only a copy of the .ini file."""
        if self.par is None or _phase(self.par) == 0:
            return None
        fitted = Parameters(ModelFile.read(self.par))
        fitted.refuse_if_cut()
        return fitted

    @cached_property
    def report(self) -> Path | None:
        """That of the last .par file, or else one whose own .par file is not here."""
        if self.par and (own := self._report_of(self.par)):
            return own
        others = set(map(self._report_of, self._with(".par")))
        found = [path for path in self._with(".rep") if re.fullmatch(_REPORT, path.name.lower())]
        found = [path for path in found if path not in others]
        return found[0] if len(found) == 1 and len(self.inis) <= 1 else None

    @cached_property
    def frq(self) -> Frq | None:
        path = self.companion(".frq")
        return Frq(ModelFile.read(path)) if path else None

    def companion(self, suffix: str) -> Path | None:
        """The model's .frq or .tag file."""
        found = self._with(suffix)
        if self.named in found:
            return self.named
        if self.ini and (own := self._by_name.get(self.ini.stem.lower() + suffix)):
            return own
        return found[0] if len(found) == 1 and len(self.inis) <= 1 else None

    @cached_property
    def flags(self) -> Flags:
        """From the last .par file, then the scripts that restart the model, then the others."""
        scripts = sorted(self._scripts(), key=lambda script: script.is_whole)
        return Flags([self.fitted.own_flags(), *scripts] if self.fitted else scripts)

    def step(self) -> tuple[float, str] | None:
        """Years between age classes, and the file that says so."""
        if self.flags[STEPS_A_YEAR] > 0:
            return 1 / self.flags[STEPS_A_YEAR], str(self.flags.source_of(STEPS_A_YEAR))
        return (1 / self.frq.steps_a_year, self.frq.file.name) if self.frq else None

    def period(self, step: float) -> float | None:
        """Years in a fishing period, of which each step has at least one."""
        with suppress(NotUnderstood):
            return min(1 / self.frq.periods_a_year(), step) if self.frq else None
        return None

    def _scripts(self) -> list[FlagSource]:
        others = {path.name.lower() for path in self.inis if path != self.ini}
        others |= {name.removesuffix(".ini") + ".frq" for name in others}
        found = []
        for path in filter(is_script, self.files):
            if others.isdisjoint((text := plain_text(path)).lower().split()):
                found.append(script_flags(path.name, text, self._by_name))
        return [script for script in found if script.values]

    @cached_property
    def _by_name(self) -> dict[str, Path]:
        return {path.name.lower(): path for path in self.files}

    def _report_of(self, par: Path) -> Path | None:
        return self._by_name.get(f"plot-{par.name.lower()}.rep")

    def _with(self, suffix: str) -> list[Path]:
        ours = (path for path in self.files if path.name.lower() not in _NOT_OURS)
        return [path for path in ours if path.suffix.lower() == suffix]


def _phase(path: Path) -> float:
    number = re.match(r"\d+", path.name)
    return float("inf") if path.stem.lower() == "final" else float(number[0]) if number else -1
