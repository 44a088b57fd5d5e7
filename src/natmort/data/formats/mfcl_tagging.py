"""What a MULTIFAN-CL model assumes of its tags: reporting, mixing and their loss."""

import numpy as np

from natmort.data.formats.mfcl_flags import AGE, EVERY_GROUP, PAREST, Key
from natmort.data.formats.mfcl_parameters import Parameters
from natmort.data.formats.model_contents import (
    ANY_RATE,
    ANY_RATE_SD,
    NotUnderstood,
    Parts,
    ReportingPriors,
)

_BY_MATRICES, _TAGS_ARE_LOST = (AGE, 198), (PAREST, 360)
# Fish flags.
_POOL, _ESTIMATED, _GROUP, _PENALTY, _TARGET, _DRIFTS = 32, 33, 34, 35, 36, 37
_MATRICES = ("", " group flags", " active flags", " target", " penalty")


def add_tagging(parts: Parts, own: Parameters, counts: tuple[int, int], period: float) -> None:
    """`counts` are the fisheries and release groups, or 0. A fishing `period` is in years."""
    flags, name, (fisheries, groups) = own.flags, own.file.name, counts
    # With no flags to go by, a file that has the matrices is taken to use them.
    if flags.get(_BY_MATRICES) == 0:
        source = flags.source_of((-1, _TARGET)) or name
        parts.add("reporting", f"priors in {source}", lambda: _from_fish_flags(own, fisheries))
        deciding = [_BY_MATRICES, *_each_fishery(fisheries, _ESTIMATED, _GROUP, _PENALTY, _TARGET)]
    else:
        parts.add("reporting", f"priors in {name}", lambda: _from_matrices(own))
        deciding = [_BY_MATRICES]
    if flags.of_fisheries(_DRIFTS, fisheries).any():
        parts.doubt("reporting", "Fish flag 37 lets reporting drift, and natmort took it as level.")

    listed = own.section("tag flags")[:, 0].tolist() if own.headings("tag flags") else []
    keys = [(EVERY_GROUP - group, 1) for group in range(1, max(len(listed), groups, 1) + 1)]
    if listed or any(map(flags.source_of, keys)):
        starts = listed + [0] * (len(keys) - len(listed))
        periods = [
            flags[key] if flags.source_of(key) else n for key, n in zip(keys, starts, strict=True)
        ]
        source = next(filter(None, map(flags.source_of, keys)), name)
        parts.add("mixing", f"from {source}", lambda: np.array(periods) * period)

    if flags[_TAGS_ARE_LOST]:
        _add_loss(parts, own, period)
    for part, among in (
        ("reporting", deciding),
        ("mixing", keys),
        ("shedding_rate", [_TAGS_ARE_LOST]),
    ):
        if doubt := flags.doubt_about(among):
            parts.doubt(part, doubt)


def _each_fishery(count: int, *numbers: int) -> list[Key]:
    return [(-fishery, number) for fishery in range(1, count + 1) for number in numbers]


def _add_loss(parts: Parts, own: Parameters, period: float) -> None:
    """The model takes `tagmort` from the log of the tags at liberty in each fishing period."""
    name = own.file.name
    rates = own.section("tagmort").ravel() / period if own.headings("tagmort") else np.zeros(1)
    if rates.min() >= 0 and np.ptp(rates) <= 0.01 * rates.max():
        parts.add("shedding_rate", f"tagmort in {name}", lambda: float(rates.mean()))
    else:
        parts.doubt(
            "shedding_rate",
            f"Parest flag 360 makes tagmort in {name} a loss of tags, of {rates.min():.3g} to "
            f"{rates.max():.3g} a year by release group. It was not taken.",
        )


def _from_matrices(own: Parameters) -> ReportingPriors:
    matrices = [own.section(f"tag fish rep{name}") for name in _MATRICES]
    if len({matrix.shape for matrix in matrices}) > 1:
        raise NotUnderstood(f"the five matrices of reporting in {own.file.name}")
    # A last row is for the pooled tags.
    rows = max(len(matrices[0]) - 1, 1)
    return _priors(own, *(matrix[:rows] for matrix in matrices))


def _from_fish_flags(own: Parameters, fisheries: int) -> ReportingPriors:
    if not fisheries:
        raise NotUnderstood("reporting by fish flags (age flag 198 at 0) without the .frq file")
    numbers = (_GROUP, _ESTIMATED, _TARGET, _PENALTY)
    group, active, target, penalty = (own.flags.of_fisheries(n, fisheries)[None] for n in numbers)
    start = np.zeros((1, fisheries))
    if own.headings("extra fishery parameters"):
        values = own.after("extra fishery parameters").take(3 * fisheries, "the reporting rates")
        start[0] = values[-fisheries:]
    # The model starts from rates of 1 where its file has none.
    return _priors(own, start if start.any() else start + 1, group, active, target, penalty)


def _priors(own: Parameters, *tables: np.ndarray) -> ReportingPriors:
    """A group's prior has an sd of 1/√(2 × penalty). The model counts it once for the group."""
    start, group, active, target, penalty = tables
    # Without a group, each rate stands alone.
    group = np.where(group > 0, group, -1 - np.arange(group.size).reshape(group.shape))
    order = np.argsort(penalty.ravel() <= 0, kind="stable")
    numbers, first = np.unique(group.ravel()[order], return_index=True)
    start, active, target, penalty = (
        table.ravel()[order[first]] for table in (start, active, target / 100, penalty)
    )
    rate = np.where(active > 0, target, start)
    sd = np.where(active > 0, 1 / np.sqrt(2 * np.maximum(penalty, 1e-9)), 0.0)
    # A rate fixed at 0 is that of a fishery from which the model expects no returns.
    unknown = (sd >= ANY_RATE_SD) | (rate <= 0) | (rate > 1)
    rate, sd = np.where(unknown, ANY_RATE, rate), np.where(unknown, ANY_RATE_SD, sd)
    pools = own.flags.of_fisheries(_POOL, group.shape[1])
    places = np.searchsorted(numbers, group)
    return ReportingPriors(places, rate, sd / rate, unknown, pools if pools.all() else None)
