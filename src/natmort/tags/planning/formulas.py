"""The formulas for log M and log F: the names that they may use, and their defaults."""

from dataclasses import dataclass

from natmort.data.records import RELEASED, TagRecords
from natmort.data.screening.selection import find_column
from natmort.errors import InputError, suggest
from natmort.inference.formula import Term, names_in, parse_formula
from natmort.tags.planning.inputs import Inputs
from natmort.tags.settings import ModelSettings

SPLINE, AGE_SPLINE = "spline", "spline(age)"
TWO_STAGE = "two-stage"
CURVE, AGE_CURVE = CURVES = ("curve", "curve(age)")
SMOOTH = ("lorenzen", "power", TWO_STAGE, SPLINE, CURVE)
OF_AGE = ("age", AGE_SPLINE, AGE_CURVE)
OF_LENGTH = ("size", *SMOOTH)
OF_TIME = ("time", "year", "season")
_OWN = {"--m": ("two-stage", SPLINE, AGE_SPLINE), "--f": ("fishery", "fate", "effort")}
_SHARED = ("size", "age", "lorenzen", "power", *CURVES, *OF_TIME, "period")
_SPELLINGS = {
    "length": "size",
    "program": "programme",
    "two_stage": "two-stage",
    "spline(length)": SPLINE,
    "spline(size)": SPLINE,
    "curve(length)": CURVE,
    "curve(size)": CURVE,
}


@dataclass(frozen=True)
class Formulas:
    m: tuple[Term, ...]
    f: tuple[Term, ...]
    notes: tuple[str, ...] = ()

    def uses(self, *names: str) -> bool:
        return not set(names).isdisjoint(names_in((*self.m, *self.f)))

    @property
    def m_is_smooth(self) -> bool:
        """In length."""
        return not set(SMOOTH).isdisjoint(names_in(self.m))

    def release_columns(self, settings: ModelSettings) -> list[str]:
        """The factors that a fish keeps from its release."""
        built_in = {*_SHARED, *_OWN["--m"], *_OWN["--f"]}
        if settings.split_by == "release":
            built_in.remove("period")
        return [name for name in names_in((*self.m, *self.f)) if name not in built_in]


def read_formulas(settings: ModelSettings, records: TagRecords) -> Formulas:
    """As they were given, in standard spellings. One that was not has no terms."""
    m = parse_terms(settings.m, "--m", records) if settings.m else ()
    return Formulas(m, parse_terms(settings.f, "--f", records) if settings.f else ())


def resolve_formulas(
    settings: ModelSettings, asked: Formulas, records: TagRecords, inputs: Inputs
) -> Formulas:
    has_length, has_age = "length" in records.releases, "age" in records.releases
    by_class = "size" if has_length or settings.classes else "age" if has_age else "1"
    frees_f = _frees_f(settings, asked, inputs)
    has_shape = frees_f or inputs.selectivity or asked.uses(*CURVES)
    by_curve = has_shape and has_length and not (settings.classes or settings.share_m)
    m = asked.m or parse_terms(CURVE if by_curve else by_class, "--m", records)
    if set(OF_AGE) & set(names_in(m)):
        by_class = "age"
    elif inputs.growth is None and by_class == "size":
        by_class = "1"
    f = asked.f
    if not f:
        f = (("time" if inputs.effort is None else "effort",),)
        if by_class != "1" and inputs.selectivity is None:
            f = (({"size": CURVE, "age": AGE_CURVE}[by_class] if frees_f else by_class,), *f)
    notes = []
    # Fish that differ in M may be fished differently, and with one F that would pass for M.
    own = [name for name in names_in(m) if name not in (*_SHARED, *_OWN["--m"], "event")]
    if own and not asked.f:
        f = (*f, *((name,) for name in own))
        notes.append(f"M goes by {', '.join(own)}, so the default F does too.")
    by_fishery = "fishery" in inputs.reporting.by or inputs.groups is not None
    by_fishery |= bool(inputs.selectivity and len(inputs.selectivity.fisheries) > 1)
    if by_fishery and "fishery" not in names_in(f):
        f = (*f, ("fishery",))
        notes.append("F is split by fishery, so its formula gains the term fishery.")
    let_go = "fate" in records.returns and (records.returns["fate"] == RELEASED).any()
    if (let_go or "fate" in inputs.reporting.by) and "fate" not in names_in(f):
        f = (*f, ("fate",))
        notes.append("F is split by the fate of the returns, so its formula gains the term fate.")
    formulas = Formulas(m, f, tuple(notes))
    _check(formulas, settings, inputs)
    return formulas


def _frees_f(settings: ModelSettings, asked: Formulas, inputs: Inputs) -> bool:
    """Whether F is a free curve by default. It is not where a setting speaks of its classes."""
    by_class = settings.share_f or settings.selectivity_peak is not None or not settings.has_paths
    as_before = settings.preset or not settings.smooth or settings.defaults < 3
    return not (asked.f or inputs.selectivity or by_class or as_before)


def parse_terms(text: str, flag: str, records: TagRecords) -> tuple[Term, ...]:
    built_in = (*_SHARED, *_OWN[flag])

    def resolve(name: str) -> str:
        ours = _SPELLINGS.get(name.lower(), name.lower())
        if "length" not in records.releases and "age" in records.releases:
            ours = {SPLINE: AGE_SPLINE, CURVE: AGE_CURVE}.get(ours, ours)
        if ours == CURVE and find_column(records, name):
            # A user's column of this name keeps its meaning, and curve(length) is ours.
            ours = ""
        if ours in built_in:
            return ours
        column = find_column(records, name) or find_column(records, ours or name)
        if column in ("length", "age"):
            return _SPELLINGS.get(column, column)
        if column is not None and column not in ("count", "time"):
            return column
        if any(ours in own for own in _OWN.values()):
            raise InputError(f"'{name}' belongs in the other formula; remove it from {flag}")
        columns = records.releases.columns.difference(["count", "time", "length", "age", "row"])
        raise InputError(
            f"'{name}' is not a term, nor a release column of {records.name}; "
            f"{suggest(name, [*built_in, *columns])}"
        )

    terms = parse_formula(text, flag, resolve)
    # Classes crossed with a factor may depart from a curve of F, as in curve+fishery:size.
    beside_curve = flag == "--f" and set(CURVES) & set(names_in(terms))
    alone = [name for name in names_in(terms) if not (beside_curve and name in ("size", "age"))]
    of_any = (SPLINE, AGE_SPLINE, *CURVES)
    for axis, own in (("size", OF_LENGTH), ("age", OF_AGE), ("a smooth curve", of_any)):
        shapes = [name for name in alone if name in own]
        if len(shapes) > 1:
            raise InputError(
                f"{flag}: {' and '.join(shapes)} each set the shape by {axis}; keep one"
            )
    for by_age in {AGE_SPLINE, AGE_CURVE} & set(names_in(terms)):
        if set(names_in(terms)) & set(OF_LENGTH):
            raise InputError(
                f"{flag}: {by_age} already gives a rate at every size; drop the term of size"
            )
    return terms


def _check(formulas: Formulas, settings: ModelSettings, inputs: Inputs) -> None:
    if formulas.uses("period") and not settings.split:
        raise InputError("the term period needs --split; give one, as in --split 2011")
    if formulas.uses("effort") and inputs.effort is None:
        raise InputError("the term effort needs --effort; give one, as in --effort FILE")
    if inputs.effort is not None and not formulas.uses("effort"):
        raise InputError("--effort is given but --f does not use it; give --f size+effort")
    if not settings.has_paths and (formulas.uses(CURVE) or inputs.selectivity):
        raise InputError(
            "the Brownie model knows only classes, and cannot follow a curve of F or the term "
            "curve; use --model attrition"
        )
    if not settings.has_paths and formulas.uses(*OF_AGE):
        raise InputError("the Brownie model follows size classes, not ages; use --model attrition")
