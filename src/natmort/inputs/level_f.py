"""Where a model holds F level far beyond the sizes that were tagged.

Fish that outgrow the gear are then counted as dead, and M there is too high with a narrow interval.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from natmort.biology.classes import weighted_quantile
from natmort.inference.result import Result, add_flag
from natmort.inputs.growth import read_growth
from natmort.inputs.mortality import LEVEL_F, Mortality, size_scale

# The growth, in log length, that counts as far; and the share of L∞ that most fish would reach.
_FAR, FULL_GROWN_SHARE = float(np.log(1.25)), 0.95


def level_from(axis: str, edges: Sequence[float], tagged: float, reach: float) -> float | None:
    """The length or age from which M is in doubt, if F changes only at `edges`.

    `tagged` is the largest release, and `reach` how far the fish grow.
    """
    for start, end in zip([0.0, *edges], [*edges, np.inf], strict=True):
        span = np.diff(size_scale(axis, [max(start, tagged), min(end, reach)]))
        if span.item() >= _FAR - 1e-9:
            return start or tagged
    return None


def marked_as_today(mortality: Mortality, old: Result) -> Mortality:
    """The M of a fit that an earlier release saved, which always held F level within a class."""
    axis, life = mortality.axis, mortality.life
    if axis is None or axis not in mortality.covered or (axis == "length" and "growth" not in life):
        return mortality
    edges = old.settings.get("classes" if axis == "length" else "age_classes")
    if not edges:
        edges = sorted(set(old.estimates.get("size_from" if axis == "length" else "age", ())))
    edges = [edge for edge in edges if edge > 0]
    reach = mortality.covered[axis][1]
    if axis == "length":
        reach = FULL_GROWN_SHARE * read_growth(life["growth"]).curve.linf
    # Without its cells, only the top class can be judged.
    tagged, cells = max(edges, default=reach), old.tables.get("fitted")
    if cells and f"release_{axis}" in cells.frame:
        first = cells.frame[cells.frame["step"] == 1]
        sizes, released = first[[f"release_{axis}", "released"]].to_numpy().T
        tagged = weighted_quantile(sizes, released, 0.99)
    if (start := level_from(axis, edges, tagged, reach)) is None:
        return mortality
    rows = mortality.rows.copy()
    add_flag(rows, rows[axis] >= start, LEVEL_F)
    return replace(mortality, rows=rows)
