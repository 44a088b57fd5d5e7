"""The rates that a fit reports, with the single numbers that sum up a shape of M."""

from dataclasses import replace

import numpy as np

from natmort.errors import InputError
from natmort.tags.findings.quantities import (
    Quantity,
    distinct_contexts,
    factors_of,
    over_fisheries,
    rows_of,
)
from natmort.tags.planning.formulas import OF_AGE, OF_LENGTH, OF_TIME
from natmort.tags.prediction.model import TagModel
from natmort.tags.prediction.rates import Places, Rate

# Where maturity is not known, a prior on adult M is put at this share of L∞.
ADULT_SHARE = 0.75
_LONGEST_ADULT = 1.5


def rate_quantities(model: TagModel, parameters: np.ndarray) -> list[Quantity]:
    """M, then F. Where F goes by anything else, it is that of the average time and event."""
    timed = [name for name in factors_of(model.f) if name in OF_TIME]
    event = model.layout.plan.event_column
    untimed = [name for name in factors_of(model.f) if name not in (*OF_TIME, event)]
    if untimed == ["fate"] and model.layout.plan.timing.step == "year":
        untimed = [*timed, "fate"]
    m = rows_of(model, model.m, factors_of(model.m), parameters)
    f = rows_of(model, model.f, untimed or timed, parameters)
    return [*m, *f, *over_fisheries(f), *_shape_quantities(model, len(parameters))]


def adult_m(model: TagModel, size: int) -> Quantity:
    """Two-stage M's own adult rate; else M at `--adult-length`, of adults, or in the top class.

    It is the mean log over any other factors.
    """
    rate, plan = model.m, model.layout.plan
    sizes, ages, length = plan.stages.sizes, plan.stages.ages, plan.settings.adult_length
    if rate.two_stage is not None:
        return _averaged(rate, "M_adult", size, part=1, with_offset=False)
    if length and plan.inputs.growth and length > _LONGEST_ADULT * plan.inputs.curve.linf:
        raise InputError(
            f"--adult-length {length:g} is far above L∞, which is {plan.inputs.curve.linf:.4g} cm; "
            "give it in cm"
        )
    if plan.spreads_prior:
        return _over_mature_sizes(rate, size)
    years = float(ages.middles[-1])
    if length is not None and set(OF_AGE) & set(rate.names):
        years = float(model.inputs.curve.age_at(length))
    age = int(ages.of(years))
    length = float(sizes.middles[-1]) if length is None else length
    found = _averaged(
        rate, "M_adult", size, size_class=int(sizes.of(length)), age=age, length=length, years=years
    )
    by_length = set(rate.names) & set(OF_LENGTH)
    columns = {"length": length} if by_length else {"age": ages.lower[age]} if len(ages) > 1 else {}
    return replace(found, columns=columns)


def _over_mature_sizes(rate: Rate, size: int) -> Quantity:
    """The mean of log M over quarterly ages, weighted by maturity."""
    inputs = rate.plan.inputs
    growth, lengths, weights = inputs.curve, np.array([ADULT_SHARE * inputs.curve.linf]), np.ones(1)
    if inputs.maturity and inputs.oldest:
        ages = np.arange(0.25, max(inputs.oldest, 0.25) + 1e-6, 0.25)
        # Without T0 a fish is taken to start at age 0, which hardly moves the mature ages.
        grown = growth.length_at(ages) if growth.has_age else growth.grow(0.02 * growth.linf, ages)
        if (mature := inputs.maturity.at(grown)).sum() > 0:
            lengths, weights = np.maximum(grown, 1.0), mature / mature.sum()
    classes = rate.classes("size").of(lengths)
    each = [
        _averaged(rate, "M_adult", size, size_class=int(own), length=length)
        for own, length in zip(classes, lengths, strict=True)
    ]
    return Quantity(
        "M_adult",
        {},
        {"length": round(float(np.exp(weights @ np.log(lengths))), 1)},
        np.tensordot(weights, [row.weights for row in each], 1),
        weights @ np.array([row.offsets for row in each]),
    )


def juvenile_m(model: TagModel, size: int) -> Quantity:
    assert model.m.two_stage is not None
    found = _averaged(model.m, "M_juvenile", size, part=0, with_offset=False)
    return replace(found, columns={"length": model.m.two_stage.first_mature})


def _shape_quantities(model: TagModel, size: int) -> list[Quantity]:
    if model.m.two_stage is not None:
        return [juvenile_m(model, size), adult_m(model, size)]
    if "power" not in model.m.names:
        return []
    low, high = (_averaged(model.m, "M_exponent", size, length=length) for length in (1.0, np.e))
    return [replace(high, weights=high.weights - low.weights, offsets=np.zeros(1), logged=False)]


def _averaged(
    rate: Rate,
    name: str,
    size: int,
    *,
    size_class: int = 0,
    age: int = 0,
    length: float = 1.0,
    years: float = 0.0,
    part: int = 0,
    with_offset: bool = True,
) -> Quantity:
    """M at one size and age, over all the contexts that differ."""
    context = distinct_contexts(rate).context
    places = Places(
        context, *(np.full(len(context), x) for x in (size_class, age, length, years, part))
    )
    rows = rate.rows(places)
    known = rows.known if rows.known.any() else ~rows.known
    weights = np.asarray(rows.matrix(size)[known].mean(axis=0))
    offset = rate.offset(places)[known].mean() if with_offset else 0.0
    return Quantity(name, {}, {}, weights, np.array([offset]))
