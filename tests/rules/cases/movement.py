"""An input for each rule of `movement`."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd

from natmort.experiments.movement import rules

tags = runpy.run_path(str(Path(__file__).parents[2] / "experiments/movement/swimmers.py"))["tags"]


def given(table, **settings):
    return lambda command, folder: {"tags": table(), **settings}


def few():
    return tags(fish=120, months=24)


def at_zero():
    table = few()
    table.loc[:40, ["recapture_latitude", "recapture_longitude"]] = 0.0
    return table


def western_fleet_gives_no_places():
    table = few()
    western = table["recapture_longitude"] < -140.5
    table["fishery"] = western.map({True: "west", False: "east"}).where(table["count"] == 1)
    return table.assign(recapture_latitude=table["recapture_latitude"].mask(western))


def mixed_within_days():
    return tags(fish=120, months=24, sites=(0, 5, 5j), water=lambda place: abs(place) < 20)


def most_stay_at_home():
    return tags(diffusion=lambda month, kind: np.where(kind < 0.6, 20, 6000), fish=1500)


ONE_YEAR = pd.DataFrame({"year": [2010], "latitude": 0.0, "longitude": -140.0, "effort": 1.0})

CASES = {
    rules.doubtful_places: given(at_zero),
    rules.missing_places: given(western_fleet_gives_no_places),
    rules.spread: given(most_stay_at_home),
    rules.spreading: given(mixed_within_days),
    rules.drift: given(lambda: tags(drift=30j, fish=300), square=80),
    rules.steady_movement: given(
        lambda: tags(diffusion=lambda month, kind: 3000 * np.exp(-month / 2), sites=(0, 20j))
    ),
    rules.large_areas: given(lambda: tags(diffusion=100.0, fish=120), square=150),
    rules.effort: given(few, effort=ONE_YEAR),
}
