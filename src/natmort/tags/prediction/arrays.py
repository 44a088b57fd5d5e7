"""The plain arrays that the compiled projection reads."""

from typing import NamedTuple

import numpy as np


class Shoals(NamedTuple):
    """Tagged fish that share a release date and a route through the stages, in order of block.

    A block is the releases of one event and class, and is followed apart from all others.
    """

    tagged: np.ndarray
    # The row of expected returns that a shoal adds to, and the shoals that share its mixing F.
    row: np.ndarray
    mixing_group: np.ndarray
    timeline: np.ndarray
    route: np.ndarray
    # The step from which a shoal fares as the one before it does, so that they can merge.
    joins: np.ndarray
    block_starts: np.ndarray


class Tracks(NamedTuple):
    """A shoal's place in the rate tables is its timeline's context plus its route's stage."""

    # [timeline, substep] and [route, substep].
    context: np.ndarray
    stage: np.ndarray
    # By timeline, and by step.
    steps_observed: np.ndarray
    substep_years: np.ndarray
    # [first or later step, from, to]: how runs of shoals trade fish after a step. May be empty.
    transitions: np.ndarray
    # [timeline, step]: λ, the rate at which fish lose their last tag.
    tag_loss: np.ndarray
    # [timeline, substep]: the fishing calendar's factor on F.
    calendar: np.ndarray


class Hazards(NamedTuple):
    """By place: M, the total F, and the factor of F that all fisheries have in common."""

    unfished: np.ndarray
    fished: np.ndarray
    common: np.ndarray
    # Places of one mix share their returns among the fisheries in the same way.
    mix: np.ndarray
    # [place, entry]: a parameter, and the derivative in it of the log of `common`, and of Z.
    parameter: np.ndarray
    log_slope: np.ndarray
    z_slope: np.ndarray
    # How many of the entries are M's. They come first.
    natural: int


class Reports(NamedTuple):
    # By block.
    mixing_steps: np.ndarray
    # [mixing group, step]: the fish caught, and the returns for each of them.
    caught: np.ndarray
    returns_per_catch: np.ndarray
    # [row and step, kind]: while mixing, each kind's share of the returns. After that, the share
    # of its returns that are recorded in full.
    share: np.ndarray


class Shifts(NamedTuple):
    """What moves the returns beside the rates."""

    # [shoal, entry]: the derivative of the log of the number tagged; and each entry's parameter.
    tagged_slopes: np.ndarray
    parameter: np.ndarray
    # [block, step]: a known factor on F after mixing.
    exposure: np.ndarray
    # A block's own effects, which take the first slots, if it has any. [block, step]: log F while
    # mixing, and then the log of a factor on F; and last that of a factor on mixing's survivors.
    effects: np.ndarray
    # Whether mixing F is solved to match the catch, and so has no parameter.
    solved: bool


class Slots(NamedTuple):
    """[block, slot]: the parameters that a block depends on; and how many there are."""

    columns: np.ndarray
    widths: np.ndarray
