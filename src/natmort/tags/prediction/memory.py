"""About how much memory a fit will need, and the setting that would shrink it most."""

import logging

from natmort.errors import InputError
from natmort.tags.prediction.model import TagModel

_WARN_GB, _REFUSE_GB = 2.0, 24.0
# The copies that a fit and its refits hold at once, as measured.
_OF_JACOBIAN, _OF_CELLS, _OF_EFFECTS, _OF_INFORMATION = 7, 50, 14, 25


def gigabytes(model: TagModel, *, effects: bool) -> float:
    (rows, steps, kinds), slots = model.layout.shape, model.slots.by_row.columns.shape[1]
    own = steps + 1 if effects else 0
    numbers = (
        _OF_JACOBIAN * model.pieces * (own + slots)
        + _OF_CELLS * rows * steps * kinds
        + _OF_EFFECTS * model.layout.mixed_events * own * (own + slots)
        + _OF_INFORMATION * len(model.blocks) ** 2
    )
    return 8e-9 * numbers


def check_memory(model: TagModel, *, effects: bool, warn: bool) -> None:
    needed = gigabytes(model, effects=effects)
    said = f"will need about {needed:.0f} GB of memory. To need less, {_advice(model)}"
    if needed > _REFUSE_GB:
        raise InputError(f"this model is too large for memory: it {said}")
    if warn and needed > _WARN_GB:
        logging.getLogger("natmort").warning("This fit %s.", said)


def _advice(model: TagModel) -> str:
    (_, steps, kinds), timing = model.layout.shape, model.layout.plan.timing
    if len(model.table.mixes.index) > kinds > 4:
        return "take the terms that cross fishery out of --f, or group them with --fisheries"
    if timing.step == "month":
        return "give --step quarter"
    if steps > 40:
        return "give a shorter --follow, or --step year"
    if kinds > 10:
        return "group the fisheries with --fisheries"
    return "pool the events with --event time"
