"""A MULTIFAN-CL `.ini` or `.par` file, and the lengths and M that the model works out from it.

Sections are found by their comments, since their sizes are in other files. Rates are per model
step, although the comments say per year.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

import numpy as np

from natmort.biology.growth import GrowthCurve, TabledGrowth, VonBertalanffy, schnute
from natmort.data.formats.mfcl_flags import AGE, EVERY_GROUP, PAREST, Flags, FlagSource, name_of
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import CutShort, ModelFile, Reader
from natmort.errors import InputError

M_FORM, M_NODES, STEPS_A_YEAR = (AGE, 109), (PAREST, 121), (AGE, 57)
# How many of the oldest classes share one M, and do so under a spline.
_LEVEL_M, _LEVEL_SPLINE = (AGE, 81), (PAREST, 122)
# How many young and old classes have an M of their own.
OWN_M = ((AGE, 47), (AGE, 48))
_RICHARDS, _OFF_THE_CURVE = (PAREST, 226), (PAREST, 173)
# Growth by season, density or cohort, an older last class, bent ages, a dip in K, and free lengths.
_OTHER_GROWTH = tuple((PAREST, number) for number in (21, 157, 160, 163, 168, 174, 175))
M_FLAGS = (M_FORM, _LEVEL_M, _LEVEL_SPLINE, *OWN_M)
GROWTH_FLAGS = (_RICHARDS, _OFF_THE_CURVE, *_OTHER_GROWTH)
# Values of M_FORM: where the model reads M.
SCALAR, AT_AGE, SPLINE, LORENZEN = range(4)
_HEADINGS = {
    "age_pars": r"(age.pars|age-class related parameters)",
    "maturity at age": "(maturity at age|percent maturity)",
    "tag fish rep": r"tag fish rep\s*$",
    "tagmort": "(tagmort|tag shed rate)",
}


@dataclass(frozen=True)
class Parameters:
    file: ModelFile
    # Those with which the model runs.
    flags: Flags = field(default_factory=Flags)

    @cached_property
    def n_ages(self) -> int:
        return self.after("number of age classes").whole("the number of age classes", 2, 1000)

    @cached_property
    def is_par(self) -> bool:
        return bool(self.headings("parest_flags"))

    def own_flags(self) -> FlagSource:
        """Of a .par file."""
        rows = {PAREST: self.section("parest_flags")[0], AGE: self.section("age flags")[0]}
        for name, before in ("fish flags", 0), ("tag flags", EVERY_GROUP):
            own = self.section(name) if self.headings(name) else np.empty(0)
            rows |= {before - number: row for number, row in enumerate(own, 1)}
        values = {(kind, n): int(flag) for kind in rows for n, flag in enumerate(rows[kind], 1)}
        return FlagSource(self.file.name, values, is_whole=True)

    @property
    def is_whole(self) -> bool:
        """Whether it reaches a section that follows all that natmort reads."""
        if self.is_par:
            return bool(self.headings("seasonal growth parameters"))
        # A file that has no version may be no more than the sections of M.
        return bool(self.headings("number of mean constraints") or not self.headings("ini version"))

    def refuse_if_cut(self) -> None:
        """A file that only lacks later sections still gives those that it has."""
        lines = self.file.lines
        if not self.is_whole and (self.is_par or not lines[-1].endswith(("\n", "\r"))):
            last = " ".join(lines[self._comments[-1]].split())[:40]
            raise CutShort(self.file.name, f"the end of its section '{last}'")

    @cached_property
    def scalar_line(self) -> int:
        return self.after("natural mortality").take_lines(1, "natural mortality")[0]

    @cached_property
    def age_pars(self) -> list[list[int]]:
        """The lines of each of its first five rows."""
        reader = self.after("age_pars")
        return [reader.take_lines(self.n_ages, f"row {row} of age_pars") for row in range(1, 6)]

    def row(self, number: int) -> np.ndarray:
        return np.concatenate([self.file.numbers(line) for line in self.age_pars[number - 1]])

    def headings(self, name: str) -> list[int]:
        pattern = _HEADINGS.get(name, name).replace("_", " ").replace(" ", r"[\s_]+")
        return self.file.commented(rf"^\W*(the\s+)?{pattern}", self._comments)

    def heading(self, name: str) -> int:
        found = self.headings(name)
        if not found:
            raise InputError(
                f"{self.file.name} has no '# {name}' heading; give a whole MULTIFAN-CL file, "
                "with its comments"
            )
        if len(found) > 1:
            raise InputError(
                f"{self.file.name} has {len(found)} '# {name}' headings, as one with several "
                "species or sexes does; natmort reads and changes only a file with one"
            )
        return found[0]

    def after(self, name: str) -> Reader:
        return Reader(self.file, self.heading(name) + 1)

    def section(self, name: str) -> np.ndarray:
        """The lines from a heading to the next comment, which are all as long."""
        file = self.file
        later = (line for line in range(self.heading(name), len(file.lines)) if file.words(line))
        if (first := next(later, None)) is None:
            raise CutShort(file.name, f"its {name}")
        end = next((line for line in self._comments if line > first), len(file.lines))
        lines = [first, *takewhile(lambda line: line < end, later)]
        for line in lines:
            if len(file.words(line)) != len(file.words(first)):
                raise file.fault(line, f"this row of {name} is not as long as the first")
        return np.array([file.numbers(line) for line in lines])

    def growth(self, step: float) -> GrowthCurve:
        """Age class j starts with the length at j steps of age."""
        if others := [name_of(key) for key in _OTHER_GROWTH if self.flags[key]]:
            raise NotUnderstood(f"growth under {' and '.join(others)}")
        curve, ages = self.smooth_growth(step), step * np.arange(1, self.n_ages + 1)
        if not (offsets := self._length_offsets()).any():
            return curve
        return TabledGrowth(tuple(ages.tolist()), tuple((curve.length_at(ages) + offsets).tolist()))

    def smooth_growth(self, step: float) -> GrowthCurve:
        """Without the offsets of young classes."""
        first, last, k = self.growth_parameters()
        if form := self.flags[_RICHARDS]:
            power = math.exp(-self._richards()) * (1 if form == 1 else -1)
            return schnute(first, last, step, step * self.n_ages, k / step, power)
        linf = first + (last - first) / -math.expm1(-k * (self.n_ages - 1))
        return VonBertalanffy(linf, k / step).through(step, first)

    def doubt_about_growth(self) -> str | None:
        """The file shows that it is run with a flag which no other file gives."""
        if (
            self.flags.get(_OFF_THE_CURVE) is None
            and self.headings("age_pars")
            and self.row(3).any()
        ):
            part, key = "offsets of length in row 3 of age_pars", _OFF_THE_CURVE
        elif self.flags.get(_RICHARDS) is None and self._richards():
            part, key = "a Richards parameter", _RICHARDS
        else:
            return None
        return (
            f"{self.file.name} has {part}, which natmort left out, since no .par file or script "
            f"shows {name_of(key)}."
        )

    def growth_parameters(self) -> tuple[float, float, float]:
        reader = self.after("von Bertalanffy parameters")
        first, last, k = reader.take(9, "the last of its growth parameters")[::3]
        if not (0 < first < last and k > 0):
            raise InputError(f"the growth curve of {self.file.name} does not rise; check ML1 to K")
        return first, last, k

    def m_form(self) -> int:
        """Where no flag is known, row 5 shows how the model is likely to be run."""
        if (form := self.flags.get(M_FORM)) is not None:
            return form
        filled = np.flatnonzero(self.row(5))
        if not len(filled):
            return SCALAR
        return AT_AGE if len(filled) == self.n_ages else LORENZEN if filled[-1] < 2 else SPLINE

    def m(self, form: int) -> np.ndarray:
        """Per step in each age class, with this value of age flag 109."""
        (scalar,) = self.file.numbers(self.scalar_line)
        if scalar <= 0:
            raise self.file.fault(self.scalar_line, "natural mortality is not above zero")
        row, nodes = self.row(2 if form == SCALAR else 5), self.flags[M_NODES]
        if form != SCALAR and not row.any():
            row[:nodes] = math.log(scalar)
        if form == LORENZEN and not row[1]:
            return np.full(self.n_ages, math.exp(min(row[0], 50)))
        basis = self.m_basis(form)
        row = row[: basis.shape[1]]
        log_m = basis @ (row - row.mean() + math.log(scalar) if form == SCALAR else row)
        return np.asarray(np.exp(np.minimum(log_m, 50)))

    def m_basis(self, form: int) -> np.ndarray:
        """[age class, parameter]: log M is this times the start of the row that it reads."""
        count = self.n_ages
        free = count - max(self.flags[_LEVEL_SPLINE if form == SPLINE else _LEVEL_M] - 1, 0)
        nodes = self.flags[M_NODES] or len(np.trim_zeros(self.row(5), "b"))
        if form == SCALAR and any(self.flags[key] for key in OWN_M):
            raise NotUnderstood("age flags 47 and 48")
        # With age flag 109 at 1, the model adds to its shared classes anew at each evaluation.
        if (form == SCALAR and free > 0) or (form == AT_AGE and free == count):
            basis = np.eye(free)
        elif form == SPLINE and 1 < nodes <= count and free > 1:
            basis = level_ended_spline(np.eye(nodes), np.linspace(0, 1, free))
        elif form == LORENZEN:
            basis = np.column_stack([np.ones(count), np.log(self._relative_lengths())])
        else:
            shared = " and age flag 81 set" if form == AT_AGE else ""
            raise NotUnderstood(f"M with age flag 109 at {form}{shared}")
        return np.pad(basis, ((0, count - len(basis)), (0, 0)), "edge")

    def _relative_lengths(self) -> np.ndarray:
        """Of each age class, over that of the last, as Lorenzen's M takes them."""
        first, last, k = self.growth_parameters()
        grown = np.expm1(-k * np.arange(self.n_ages))
        lengths = first + (last - first) * grown / grown[-1] + self._length_offsets()
        return np.asarray(np.maximum(lengths / last, 1e-9))

    @cached_property
    def _comments(self) -> list[int]:
        """The lines of comment alone, up to the flags of earlier phases that end a .par file."""
        file = self.file
        lines = [line for line in file.commented("") if not file.words(line)]
        end = next(iter(file.commented(r"^\W*Historical_flags", lines)), len(file.lines))
        return [line for line in lines if line < end]

    def _richards(self) -> float:
        found = self.headings("(extra par for )?richards")
        return Reader(self.file, found[0] + 1).take(1, "the Richards parameter")[0] if found else 0

    def _length_offsets(self) -> np.ndarray:
        """Young classes may lie off the curve."""
        offsets, count = np.zeros(self.n_ages), min(self.flags[_OFF_THE_CURVE], self.n_ages)
        if count > 1:
            offsets[1:count] = self.row(3)[: count - 1]
        return offsets


def level_ended_spline(
    values: np.ndarray, at: np.ndarray, first: float = 0.0, last: float = 1.0
) -> np.ndarray:
    """The model's spline through evenly spaced nodes."""
    # Imported late, since SciPy would double the time that `prior` takes.
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.linspace(first, last, len(values)), values, bc_type="clamped")
    return np.asarray(spline(at))
