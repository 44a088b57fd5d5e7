"""The M that Stock Synthesis works out from a control file, in every year, sex and age."""

import numpy as np

from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.ss3_control import Control, Morph
from natmort.data.formats.ss3_growth import MorphGrowth, growth_of
from natmort.data.formats.ss3_variation import by_year

BY_LENGTH = (ss3.LORENZEN, ss3.TWO_STAGE, ss3.LORENZEN_RANGE)


def model_m(control: Control) -> np.ndarray:
    """Per calendar year, as [sex, growth pattern, settlement, year, age], without predators.

    It is the mean over a year's seasons. Raises `NotUnderstood` for what it cannot work out.
    """
    years = len(control.dimensions.years) if control.dimensions else 1
    shape = (control.sexes, control.patterns, -1, years, control.n_ages)
    if control.m_type == ss3.AT_AGE:
        vectors = np.reshape(control.setup, (-1, 1, control.n_ages))
        return np.repeat(vectors, years, axis=1).reshape(shape)
    if control.dimensions is None:
        raise NotUnderstood("the seasons of a model with no data file")
    morphs = control.biology.morphs
    if control.m_type == ss3.ONE_PARAMETER:
        levels = [_parameters(control, morph) for morph in morphs]
        return np.repeat(levels, control.n_ages, axis=2).reshape(shape)
    if control.m_type in BY_LENGTH and growth_varies(control):
        raise NotUnderstood("M that follows growth, where growth varies in time or by season")
    varies = not control.steady and any(own.varies for morph in morphs for own in morph.m)
    if control.m_type in BY_LENGTH and varies:
        # The model asks for that year's lengths before it has worked them out.
        raise NotUnderstood(
            f"natM_type {control.m_type} with variation in time (Stock Synthesis 3.30.24 and "
            "3.30.25 give it an M that is infinite or wrong)"
        )
    settlements = range(len(control.structure.settlements) if control.structure else 1)
    with np.errstate(all="ignore"):
        m = [_of_morph(growth_of(control, morph, n)) for morph in morphs for n in settlements]
    return np.reshape(m, shape)


def breakpoint_basis(control: Control) -> np.ndarray:
    """[age, breakpoint]: the weight of each breakpoint's M, for the fish that settle first."""
    count = int(control.setup[0])
    return _of_morph(growth_of(control, control.biology.morphs[0]), np.eye(count)).T


def growth_varies(control: Control) -> bool:
    if any(own.varies for morph in control.biology.morphs for own in morph.growth):
        return True
    # The switch for a seasonal K ends the line that follows the parameters.
    last = (control.variation or control.parameters)[-1].line
    switches = [control.file.words(line) for line in control.file.filled_lines(last + 1)[:1]]
    return any(len(words) == 10 and words[-1].strip("0.") for words in switches)


def _parameters(control: Control, morph: Morph) -> np.ndarray:
    """[year, parameter] of M, with offsets and copies from other morphs resolved."""
    biology = control.biology
    first = biology.morphs[0]
    own = morph.m
    if biology.offsets == ss3.DIRECT and morph.sex:
        pairs = zip(own, biology.morphs[morph.pattern].m, strict=True)
        own = [female if male.is_blank else male for male, female in pairs]
    values = np.column_stack([by_year(control, parameter) for parameter in own])
    if morph is not first:
        base = _parameters(control, first)
        if biology.offsets == ss3.DIRECT:
            return np.where(values < 0, base, values)
        offsets = slice(None if biology.offsets == ss3.FROM_FIRST_MORPH else 1)
        values[:, offsets] = base[:, offsets] * np.exp(np.minimum(values[:, offsets], 50))
    if biology.offsets == ss3.CHAINED:
        values[:, 1:] = values[:, :1] * np.exp(np.minimum(np.cumsum(values[:, 1:], axis=1), 50))
    return values


def _of_morph(growth: MorphGrowth, values: np.ndarray | None = None) -> np.ndarray:
    """[year, age]. Other `values` of its parameters take the place of each year's."""
    control, dimensions = growth.control, growth.dimensions
    count = len(dimensions.years if values is None else values)
    shares = dimensions.seasons
    starts = np.cumsum(shares) - shares
    settled = (growth.settlement[0] - 1) / dimensions.months
    seasons = [
        _in_season(growth, start, share, values)
        for start, share in zip(starts, shares, strict=True)
    ]
    # Before the season of settlement there are no fish of age 0, so only later seasons count.
    weights = np.tile(shares[:, None, None], (1, count, control.n_ages))
    weights[:-1, :, 0] *= (starts[1:] > settled + 1e-9)[:, None]
    return np.asarray(np.average(np.broadcast_to(seasons, weights.shape), axis=0, weights=weights))


def _in_season(
    growth: MorphGrowth, start: float, share: float, values: np.ndarray | None
) -> np.ndarray:
    control, step, setup = growth.control, growth.dimensions.step, growth.control.setup
    ages = np.arange(control.n_ages)
    since = start - (growth.settlement[0] - 1) / growth.dimensions.months
    unsettled = since + share <= 1e-9
    if control.m_type == ss3.INTERPOLATED:
        place = growth.morph.sex * control.patterns + growth.morph.pattern
        vector = np.reshape(setup, (-1, control.n_ages))[place]
        return (vector + (since + unsettled) * np.diff(vector, append=vector[-1]))[None]
    values = _parameters(control, growth.morph) if values is None else values
    if control.m_type == ss3.BREAKPOINTS:
        return np.array([np.interp(ages + since, setup[1:], year) for year in values])
    # Where its years are quarters, the model takes mid-season as this short way into one.
    lengths = growth.lengths(start + share * step / 2)
    if control.m_type == ss3.TWO_STAGE:
        return _two_stage(growth, values, lengths)
    shape = _lorenzen(growth, lengths)
    if not 0 <= setup[0] <= min(setup[-1], ages[-1]):
        raise NotUnderstood("Lorenzen's ages, which are not among the model's")
    if control.m_type == ss3.LORENZEN:
        first_season = growth.lengths(growth.dimensions.seasons[0] * step / 2)
        return values * shape / _lorenzen(growth, first_season)[int(setup[0])]
    return values * shape / _mean_over(shape, int(setup[0]), int(min(setup[1], 10_000)))


def _lorenzen(growth: MorphGrowth, lengths: np.ndarray) -> np.ndarray:
    """In proportion to the mean of 1/length over a model year of growth from these lengths."""
    return np.asarray(np.log1p(growth.formula.linf * np.expm1(growth.formula.k) / lengths))


def _mean_over(shape: np.ndarray, first: int, last: int) -> float:
    """Past the oldest age, the model carries on the changes among the last three."""
    before, change = 2 - shape[-3:-1] / shape[-2:]
    beyond = change * (2 - before / change) ** np.arange(1, last - len(shape) + 2)
    return float((shape[first : last + 1].sum() + shape[-1] * beyond.sum()) / (last - first + 1))


def _two_stage(growth: MorphGrowth, values: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    biology = growth.control.biology
    juvenile_m, power, first_mature, adult_m, *maturity = values.T[:, :, None]
    females = biology.morphs[growth.morph.pattern].body[2:4]
    middle, slope = maturity or [by_year(growth.control, own)[:, None] for own in females]
    mature = np.exp(-np.logaddexp(0, slope * (lengths - middle)))
    mature[:, : biology.first_mature_age] = 0
    juvenile = juvenile_m * (lengths / first_mature) ** power
    return np.asarray(juvenile + (adult_m - juvenile) * mature)
