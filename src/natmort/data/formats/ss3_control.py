"""The biology of a Stock Synthesis 3.30 control file: each setting and parameter, and its line."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from natmort.data.formats.model_file import CutShort, ModelFile, Reader
from natmort.data.formats.ss3_dimensions import Dimensions
from natmort.errors import InputError

ONE_PARAMETER, BREAKPOINTS, LORENZEN, AT_AGE, INTERPOLATED, TWO_STAGE, LORENZEN_RANGE = range(7)
# Values of parameter_offset_approach.
DIRECT, FROM_FIRST_MORPH, CHAINED = 1, 2, 3
FIELDS, SHORT_FIELDS = 14, 7


@dataclass(frozen=True)
class Parameter:
    line: int
    low: float
    high: float
    value: float
    prior: float
    prior_sd: float
    prior_type: float
    phase: float
    environment: float = 0
    deviations: float = 0
    block: float = 0
    block_function: float = 0

    @classmethod
    def on(cls, file: ModelFile, line: int) -> "Parameter":
        numbers = file.numbers(line)
        return cls(line, *numbers[:9], *numbers[12:])

    @property
    def varies(self) -> bool:
        return bool(self.environment or self.deviations or self.block)

    @property
    def is_blank(self) -> bool:
        """A male's parameter that is fixed at 0 takes the female's value."""
        return self.value == 0 and self.phase < 0


@dataclass(frozen=True)
class Morph:
    """The parameters of one sex and growth pattern."""

    sex: int
    pattern: int
    m: list[Parameter]
    growth: list[Parameter]
    # Two of weight, and for females two of maturity and two of fecundity.
    body: list[Parameter]


@dataclass(frozen=True)
class Structure:
    """What comes before M."""

    # The month and the age of each.
    settlements: list[tuple[float, float]]
    # For each pattern, the first and last year of each block.
    blocks: list[list[tuple[float, float]]]
    # 0 makes up the parameters of variation in time, 1 reads them, and 2 does either.
    autogen: int


@dataclass(frozen=True)
class Biology:
    growth_model: int
    # The ages of the first and second length parameter; 999 makes the second L∞.
    growth_ages: tuple[float, float]
    plus_group_decay: float
    k_ages: list[float]
    maturity_option: int
    # Of the first growth pattern, where maturity is read by age or by length.
    maturity: list[float]
    first_mature_age: int
    offsets: int
    morphs: list[Morph]


@dataclass(frozen=True)
class Control:
    file: ModelFile
    patterns: int
    sexes: int
    n_ages: int
    type_line: int
    m_type: int
    # What follows natM_type: a vector for each morph, breakpoints, or reference ages.
    setup_lines: list[int]
    dimensions: Dimensions | None = None
    structure: Structure | None = field(default=None, repr=False)
    # Whether to work out its values as if none varied in time.
    steady: bool = False

    @property
    def setup(self) -> list[float]:
        return [number for line in self.setup_lines for number in self.file.numbers(line)]

    @property
    def reads_weights(self) -> bool:
        """Whether weight and maturity at age come from wtatage.ss."""
        return bool(Reader(self.file).take(1, "the wtatage switch")[0])

    @cached_property
    def biology(self) -> Biology:
        reader = Reader(self.file, max([self.type_line, *self.setup_lines]) + 1)
        model = reader.whole("GrowthModel", 1, 8)
        first, second, decay, _ = reader.take(4, "the growth settings")
        k_ages = []
        if model in (3, 4, 5):
            k_ages = reader.take(reader.whole("the number of K multipliers"), "their ages")
        reader.take(2, "the spread of length at age")
        option, maturity = self._read_maturity(reader)
        first_mature, _ = reader.take(2, "the fecundity option")
        if reader.whole("the hermaphroditism option", -1, 1):
            reader.take(2, "the hermaphroditism settings")
        offsets = reader.whole("parameter_offset_approach", 1, 3)
        n_growth = 5 + len(k_ages) + (model not in (1, 3, 4, 5))
        morphs = [
            Morph(
                sex,
                pattern,
                *(self._take(reader, n) for n in (self._m_count(), n_growth, 2 if sex else 6)),
            )
            for sex in range(self.sexes)
            for pattern in range(self.patterns)
        ]
        return Biology(
            model, (first, second), decay, k_ages, option, maturity, int(first_mature), offsets,
            morphs,
        )  # fmt: skip

    @cached_property
    def parameters(self) -> list[Parameter]:
        """All those of biology, which run on from the morphs' to the last line of that length."""
        first = self.biology.morphs[0]
        return self._run((first.m or first.growth)[0].line, FIELDS)

    @cached_property
    def variation(self) -> list[Parameter]:
        """The short lines that follow them: the parameters of their variation in time."""
        return self._run(self.parameters[-1].line + 1, SHORT_FIELDS)

    def _run(self, start: int, fields: int) -> list[Parameter]:
        file = self.file
        lines = takewhile(lambda line: len(file.words(line)) == fields, file.filled_lines(start))
        return [Parameter.on(file, line) for line in lines]

    def _take(self, reader: Reader, count: int) -> list[Parameter]:
        lines = [reader.take_lines(FIELDS, "a parameter line")[0] for _ in range(count)]
        for line in lines:
            if len(self.file.words(line)) != FIELDS:
                raise self.file.fault(line, f"a parameter line needs {FIELDS} numbers")
        return [Parameter.on(self.file, line) for line in lines]

    def _m_count(self) -> int:
        if self.m_type == BREAKPOINTS:
            return int(self.setup[0])
        if self.m_type == TWO_STAGE:
            return 6 if self.setup[0] == 3 else 4
        return 0 if self.m_type in (AT_AGE, INTERPOLATED) else 1

    def _read_maturity(self, reader: Reader) -> tuple[int, list[float]]:
        option, shares = reader.whole("maturity_option", 1, 6), []
        if option in (3, 4):
            shares = reader.take(self.patterns * self.n_ages, "maturity at age")[: self.n_ages]
        for _ in range(self.patterns if option == 6 else 0):
            reader.take_words("maturity at length")
        return option, shares


def read_control(file: ModelFile, dimensions: Dimensions | None) -> Control:
    marked = [line for line in file.commented("natM_?type") if len(file.words(line)) == 1]
    if not marked and dimensions is None:
        raise InputError(
            f"{file.name} has no line marked natM_type; give a Stock Synthesis 3.30 control file, "
            "with --data if its comments were removed"
        )
    reader, structure = Reader(file), None
    reader.whole("the wtatage switch of a 3.30 control file", 0, 1)
    patterns = reader.whole("the number of growth patterns of a 3.30 control file", 1, 100)
    if dimensions and len(marked) != 1:
        structure = _read_structure(reader, dimensions.areas)
    else:
        with suppress(InputError):
            found = _read_structure(reader, dimensions.areas) if dimensions else None
            reader.take(1, "natM_type")
            structure = found if reader.line == marked[0] else None
        reader = Reader(file, marked[0])
    m_type = reader.whole("natM_type", 0, LORENZEN_RANGE)
    type_line = reader.line
    if len(file.words(type_line)) != 1:
        raise file.fault(type_line, "natM_type does not stand alone on its line")

    if m_type in (AT_AGE, INTERPOLATED):
        lines, sexes, n_ages = _vector_lines(file, type_line, patterns, dimensions)
    elif dimensions is None:
        raise InputError(
            f"the ages and sexes of {file.name} are in its data file; give --data FILE"
        )
    else:
        count = {ONE_PARAMETER: 0, LORENZEN_RANGE: 2}.get(m_type, 1)
        if m_type == BREAKPOINTS:
            count += Reader(file, type_line + 1).whole("the number of breakpoints", 1)
        lines = reader.take_lines(count, "the setup of M")
        sexes, n_ages = dimensions.sexes, dimensions.oldest + 1
    return Control(file, patterns, sexes, n_ages, type_line, m_type, lines, dimensions, structure)


def _read_structure(reader: Reader, areas: int) -> Structure:
    """Platoons, settlement, movement and time blocks."""
    platoons = reader.whole("the number of platoons", 1, 5)
    reader.take(2 + (1 + platoons if platoons > 1 else 0), "the recruitment method")
    rows = reader.take(1 + 4 * reader.whole("the number of settlements"), "the settlements")[1:]
    settlements = list(dict.fromkeys(zip(rows[1::4], rows[3::4], strict=True))) or [(1.0, 0.0)]
    if areas > 1 and (moves := reader.whole("the number of movements")):
        reader.take(1 + 6 * moves, "the movements")
    counts = [reader.whole("a number of blocks") for _ in range(reader.whole("the block patterns"))]
    years = [reader.take(2 * count, "the time blocks") for count in counts]
    blocks = [list(zip(own[::2], own[1::2], strict=True)) for own in years]
    return Structure(settlements, blocks, int(reader.take(6, "the autogen switches")[1]))


def _vector_lines(
    file: ModelFile, type_line: int, patterns: int, dimensions: Dimensions | None
) -> tuple[list[int], int, int]:
    """The lines of M at age, which end at the growth model's lone number; the sexes; the ages."""
    lines: list[int] = []
    wanted = dimensions and patterns * dimensions.sexes * (dimensions.oldest + 1)
    total = 0
    for line in file.filled_lines(type_line + 1):
        count = len(file.numbers(line))
        if count == 1 and not (wanted and total < wanted and not file.words(line)[0].isdigit()):
            break
        lines.append(line)
        total += count
    else:
        raise CutShort(file.name, "its growth model")
    if dimensions:
        if total != wanted:
            raise InputError(
                f"{file.name} has {total} values of M, and {dimensions.name} implies {wanted}; "
                "give the data file of this model with --data"
            )
        return lines, dimensions.sexes, dimensions.oldest + 1
    widths = {len(file.words(line)) for line in lines}
    if len(widths) != 1 or len(lines) not in (patterns, 2 * patterns):
        raise InputError(f"the ages and sexes of {file.name} are not clear; give --data FILE")
    return lines, len(lines) // patterns, widths.pop()
