"""Loss at tagging by release size: the share of small fish that never enters the fishery.

It cannot be told from a very high M in those fish. Left out, it bends any curve of M.
"""

from dataclasses import dataclass

import numpy as np

from natmort.inference.blocks import Block
from natmort.tags.planning.knots import Knots
from natmort.tags.planning.plan import Plan

LOSS = "loss at tagging"
# Below the median release, log survival falls in pieces this wide in log length.
_WIDTH = 0.08
# The sd of each piece's slope starts here, and grows by this for each unit below the median.
_FIRST_SD, _SD_GROWTH, _MOST_SD = 0.3, 20.0, 6.0
_STEEPEST = 50.0


@dataclass(frozen=True)
class LossCurve:
    """Its parameters are the slopes of its pieces, and no slope is below zero."""

    knots: Knots
    pieces: int

    def design(self, lengths: np.ndarray) -> np.ndarray:
        """[length, piece]: the derivatives of log survival. The last piece has no lower end."""
        below = -self.knots.scaled(lengths)[:, None] - _WIDTH * np.arange(self.pieces)
        return -np.clip(below, 0.0, np.r_[np.full(self.pieces - 1, _WIDTH), np.inf])

    def block(self) -> Block:
        middles = _WIDTH * (np.arange(self.pieces) + 0.5)
        sds = np.minimum(_FIRST_SD + _SD_GROWTH * middles, _MOST_SD)
        limits = np.zeros(self.pieces), np.full(self.pieces, _STEEPEST)
        return Block(LOSS, *limits, {LOSS: np.diag(1 / sds)})


def loss_curve(plan: Plan) -> LossCurve | None:
    """For a curve of M. Where M goes by class, the smallest class takes up such a loss."""
    if not (plan.by_curves and plan.formulas.m_is_smooth and "length" in plan.measured):
        return None
    knots = plan.knots["length"]
    pieces = round(float(-knots.scaled(knots.tagged[0])) / _WIDTH)
    return LossCurve(knots, pieces) if pieces else None
