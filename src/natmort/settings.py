"""One definition of a setting gives its flag, its study-file key and its Python keyword.

Modules that define settings import nothing heavy, so that `--help` answers at once.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    TypeAdapter,
    ValidationError,
)
from pydantic.fields import FieldInfo

from natmort.errors import InputError, suggest


@dataclass(frozen=True)
class Flag:
    """How a setting appears on the command line."""

    group: str
    metavar: str | None
    shown_default: str | None
    positional: bool
    repeat: bool
    file: bool
    writes: bool
    needs: str | None
    refused: bool
    sets: "type[Settings] | None"
    takes: str | None


def option(
    default: Any,
    help: str,
    *,
    group: str = "Options",
    metavar: str | None = None,
    shown_default: str | None = None,
    positional: bool = False,
    repeat: bool = False,
    file: bool = False,
    writes: bool = False,
    needs: str | None = None,
    refused: bool = False,
    sets: "type[Settings] | None" = None,
    takes: str | None = None,
    **limits: Any,
) -> Any:
    """Declare a setting; `...` as the default makes it required.

    `file` marks one that may be a path, a DataFrame or a Result (or a list of them, with
    `repeat`): it is hashed as an input, and a study file resolves it against its own folder or
    its steps. `writes` marks a path that the command writes to.

    `needs` says what a run must have for the setting to do anything. A run warns of such a setting
    unless its `Usage` says that it was used; it stops instead if the setting is `refused`, since
    the answer would be wrong. `sets` is the class whose settings a list of
    NAME=VALUE names. `takes` is the type that Python may pass, where the annotation does not say.
    """
    field = Field(default, description=help, **limits)
    field.metadata.append(
        Flag(
            group,
            metavar,
            shown_default,
            positional,
            repeat,
            file,
            writes,
            needs,
            refused,
            sets,
            takes,
        )
    )
    return field


def flag_of(field: FieldInfo) -> Flag:
    return next(item for item in field.metadata if isinstance(item, Flag))


def redefined(settings: "type[Settings]", name: str, help: str = "", **changes: Any) -> Any:
    """Another command's setting, with some of what `option` says of it changed."""
    original = settings.model_fields[name]
    default = changes.pop("default", ... if original.is_required() else original.default)
    flag = replace(flag_of(original), **changes)
    return option(default, help or original.description or "", **vars(flag))


def kinds_of(annotation: Any) -> list[Any]:
    """The plain types, or literal choices, that an annotation allows, leaving out None."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if get_origin(annotation) is None:
        return [annotation] if isinstance(annotation, type) and annotation is not type(None) else []
    return [kind for part in get_args(annotation) for kind in kinds_of(part)]


def is_tuple(annotation: Any) -> bool:
    """Whether a setting takes several values."""
    return get_origin(annotation) is tuple or any(map(is_tuple, get_args(annotation)))


def described(field: FieldInfo) -> str:
    """A setting's help, with its default."""
    flag, default = flag_of(field), field.default
    if field.is_required():
        return f"{field.description} [required]"
    if flag.shown_default:
        return f"{field.description} [default: {flag.shown_default}]"
    if default is None or default is False or default == ():
        return str(field.description)
    values = default if isinstance(default, tuple) else ["on" if default is True else default]
    shown = ",".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
    return f"{field.description} [default: {shown}]"


def flag_name(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def _as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [value] if isinstance(value, int | float) else value


def as_text(value: Any) -> str:
    """A Python value as it would be typed after a flag."""
    if isinstance(value, Mapping):
        pairs = ((name, as_text(item)) for name, item in value.items())
        return ",".join(f"{name}={text}" if name != "" else text for name, text in pairs)
    if hasattr(value, "estimates") or hasattr(value, "columns"):
        raise ValueError("values must be numbers, texts or paths; save a table or result first")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return ",".join(map(as_text, value))
    return "none" if value is None else str(value)


def as_several(value: Any) -> list[Any]:
    """One value, or each of a list of them."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _as_texts(value: Any) -> Any:
    """A mapping gives NAME=VALUE, once for each value of a name that has a list."""
    if isinstance(value, Mapping):
        return [f"{name}={as_text(one)}" for name in value for one in as_several(value[name])]
    return as_several(value)


def _check_pairs(pairs: tuple[str, ...]) -> tuple[str, ...]:
    for pair in pairs:
        if not pair.partition("=")[0].strip() or "=" not in pair:
            raise ValueError(f"'{pair}' is not of the form NAME=VALUE")
    return pairs


def split_pairs(pairs: tuple[str, ...]) -> list[tuple[str, str]]:
    """The names and values of a `Pairs` setting."""
    parts = (pair.partition("=") for pair in pairs)
    return [(name.strip(), value.strip()) for name, _, value in parts]


def setting_name(written: str) -> str:
    """The setting that a user means by linf-sd, linf_sd or --linf-sd."""
    return written.strip().lower().lstrip("-").replace("-", "_")


def map_files(
    settings: "type[Settings]", name: str, value: Any, change: Callable[[str, Any], Any]
) -> Any:
    """A setting's value, with `change(label, source)` in place of each source that it may name.

    That reaches into a list of sources, and into the NAME=VALUE of a setting that sets others.
    """
    flag = flag_of(settings.model_fields[name])
    if flag.file and flag.repeat and isinstance(value, list | tuple):
        return [change(f"{name}-{number}", item) for number, item in enumerate(value, 1)]
    if flag.file:
        return change(name, value)
    if flag.sets is None or not isinstance(value, list | tuple):
        return value
    inner, pairs = flag.sets.model_fields, []
    for written, text in split_pairs(tuple(value)):
        is_file = setting_name(written) in inner and flag_of(inner[setting_name(written)]).file
        pairs.append(f"{written}={change(name, text) if is_file else text}")
    return pairs


def listed_or_spaced(text: str, most: int) -> list[float]:
    """The rising values of A,B,C or FROM:TO:STEP; none if it is neither, or has too many."""
    try:
        if ":" in text:
            first, last, step = (float(part) for part in text.split(":"))
            count = min(math.floor((last - first) / step + 1e-9) + 1, most + 1)
            values = [round(first + place * step, 10) for place in range(count)]
        else:
            values = [float(part) for part in text.split(",")]
    except (ValueError, ArithmeticError):
        return []
    return sorted(set(values)) if len(values) <= most else []


def check_share(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(
            f"{value:g} is not a share from 0 to 1; for {value:g}% give {value / 100:g}"
        )
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not a share from 0 to 1")
    return value


def _check_increasing(values: tuple[float, ...]) -> tuple[float, ...]:
    ordered = tuple(sorted(set(values)))
    if values != ordered:
        remedy = ",".join(f"{value:g}" for value in ordered)
        raise ValueError(f"the values must increase, with no repeats; give {remedy}")
    return values


# "41,51" on the command line, and [41, 51] in Python or a study file.
Numbers = Annotated[tuple[float, ...], BeforeValidator(_as_list)]
Increasing = Annotated[Numbers, AfterValidator(_check_increasing)]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
# A flag given several times; Python and study files may give one text, a list or a mapping.
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
Pairs = Annotated[Texts, AfterValidator(_check_pairs)]
Share = Annotated[float, AfterValidator(check_share)]


class Usage:
    """Which of one run's settings had an effect, of those that may have none."""

    def __init__(self) -> None:
        self.used: set[str] = set()
        # Why each of some settings gave way to another.
        self.overridden: dict[str, str] = {}

    def use(self, *settings: str) -> None:
        self.used.update(settings)

    def override(self, setting: str, reason: str) -> None:
        """Say why a setting has no effect on this run, although it usually has one."""
        self.overridden[setting] = reason

    # It is no part of the settings' value, and so reaches no comparison, fingerprint or worker.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Usage)

    def __hash__(self) -> int:
        return 0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Usage, ()


class Settings(BaseModel):
    """What every command takes."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        protected_namespaces=(),
    )

    out: Path | None = option(
        None,
        "Folder for the tables, figures and report.",
        group="Output",
        metavar="DIR",
        writes=True,
    )
    title: str | None = option(
        None, "Title of the report, such as the name of the stock.", group="Output", metavar="TEXT"
    )

    copy_inputs: bool = option(
        True,
        "Keep copies of the input files in the --out folder, so that it can be repeated anywhere. "
        "Turn it off if they are confidential.",
        group="Output",
    )

    _usage: Usage = PrivateAttr(default_factory=Usage)

    @property
    def usage(self) -> Usage:
        """Shared with every copy that `changed`, `only` or `derived` makes."""
        return self._usage

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate, with one clear error. None stands for a setting that was not given."""
        for name in values:
            if name not in cls.model_fields:
                raise InputError(f"'{name}' is not a setting; {suggest(name, cls.model_fields)}")
            kinds = kinds_of(cls.model_fields[name].annotation)
            # Pydantic would take it for 0 or 1.
            if isinstance(values[name], bool) and kinds in ([float], [int]):
                raise InputError(f"{flag_name(name)} takes a number, and not true or false")
        try:
            return cls(**{name: value for name, value in values.items() if value is not None})
        except ValidationError as error:
            raise InputError(cls._explain(error)) from None

    @classmethod
    def parse_one(cls, name: str, value: Any) -> Any:
        """One setting's value in its standard form."""
        try:
            field = cls.model_fields[name]
            kind: Any = Annotated[(field.annotation, *field.metadata)]
            return TypeAdapter(kind).validate_python(value)
        except ValidationError as error:
            raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some settings replaced."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return self.derived(type(self), given | changes)

    def only(self, part: "type[Part]") -> "Part":
        """Those of the settings that a base class declares, for code that needs no others."""
        given = self.model_fields_set & part.model_fields.keys() - Settings.model_fields.keys()
        return self.derived(part, {name: getattr(self, name) for name in given})

    def derived(self, kind: "type[Part]", values: Mapping[str, Any]) -> "Part":
        """Other settings of the same run, so that to use one of them is to use ours."""
        settings = kind.parse(values)
        settings._usage = self._usage
        return settings

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        if not fault["loc"]:
            return cause
        name = str(fault["loc"][0])
        field = cls.model_fields[name]
        label = name.upper() if flag_of(field).positional else flag_name(name)
        if fault["type"] == "missing":
            return f"{label} is required. {field.description}"
        if fault["type"] == "value_error":
            return f"{label}: {cause}"
        return f"{label}: {fault['input']!r} cannot be used: {cause.replace('Input', 'it', 1)}"


Part = TypeVar("Part", bound=Settings)
_MANY_FITS = "many fits, as a bootstrap, a profile or a simulation study has"


class ManyFitsSettings(Settings):
    """What a command takes if it repeats a fit many times."""

    seed: int = option(1, "Seed of the random numbers.", group="Many fits", ge=0)
    workers: int | None = option(
        None,
        "Local processes.",
        group="Many fits",
        shown_default="all cores",
        needs=f"{_MANY_FITS}, and no --scheduler",
        ge=1,
    )
    scheduler: str | None = option(
        None,
        "Dask scheduler to use in place of local processes.",
        group="Many fits",
        metavar="ADDRESS",
        needs=_MANY_FITS,
    )
