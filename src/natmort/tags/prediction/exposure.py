"""A study of movement, as a known offset on each event's log F."""

import numpy as np

from natmort.tags.planning.inputs import Inputs
from natmort.tags.prediction.layout import Layout


def log_exposure(layout: Layout, inputs: Inputs) -> np.ndarray:
    """[event, step]"""
    assert inputs.movement is not None
    timing, events = layout.plan.timing, layout.cohorts.event.labels
    middles = timing.years_at_liberty.reshape(timing.steps, -1).mean(axis=1)
    spans = timing.substep_years * timing.substeps
    found = inputs.movement.log_exposure(layout.plan.records, events, middles, spans)
    return found.at(inputs.movement_errors.value[: found.n_errors]).reshape(len(events), -1)
