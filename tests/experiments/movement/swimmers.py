"""Tagged fish that each take their own random walk, with no squares and no Markov chain.

A place is a complex number: nautical miles east and north of the middle of the water.
"""

import numpy as np
import pandas as pd

STEPS_A_MONTH = 8


def box(width, height):
    return lambda place: (np.abs(place.real) < width / 2) & (np.abs(place.imag) < height / 2)


def hot_spot(place):
    """F a year: ten times as much in the middle as far from it."""
    return 0.15 + 1.5 * np.exp(-(np.abs(place) ** 2) / (2 * 100**2))


def in_degrees(place, middle):
    """By the azimuthal equidistant projection, which is true enough at any latitude."""
    north, east = np.radians(middle)
    arc, bearing = np.radians(np.abs(place) / 60), np.pi / 2 - np.angle(place)
    sine = np.sin(north) * np.cos(arc) + np.cos(north) * np.sin(arc) * np.cos(bearing)
    turn = np.arctan2(
        np.sin(bearing) * np.sin(arc) * np.cos(north), np.cos(arc) - np.sin(north) * sine
    )
    return np.degrees(np.arcsin(sine)), (np.degrees(east + turn) + 180) % 360 - 180


def swim(
    *,
    sites=(0, 60 + 40j, -80, 30 - 90j, 250 + 100j, -300 - 150j, -40 + 70j, 100 - 20j),
    fish=700,
    diffusion=2000.0,
    drift=0j,
    water=None,
    fishing=hot_spot,
    season=lambda place, month: 1.0,
    m=0.5,
    months=36,
    middle=(0.0, -140.0),
    seed=1,
):
    """A row for each return, and one for each event's other fish. An event a month, from 2010.

    `diffusion` may be a function of the months at liberty and of a number from 0 to 1 that a fish
    keeps. The columns `east` and `north` are the miles at recapture. In `attrs`, `exposure` is
    each event's true mean F in each month at liberty.
    """
    rng, water = np.random.default_rng(seed), water or box(1000, 600)
    event = np.repeat(np.arange(len(sites)), fish)
    place, kind = np.array(sites, complex)[event], rng.random(len(event))
    start, caught, live = place.copy(), np.full(len(event), np.nan), np.arange(len(event))
    exposure = np.zeros((len(sites), months))
    for step in range(months * STEPS_A_MONTH):
        month = (step + 0.5) / STEPS_A_MONTH
        rate = diffusion(month, kind[live]) if callable(diffusion) else diffusion
        share = (0.5 if step == 0 else 1) / STEPS_A_MONTH
        noise = rng.standard_normal((len(live), 2)).view(complex)[:, 0]
        tried = place[live] + drift * share + noise * np.sqrt(2 * rate * share)
        place[live] = np.where(water(tried), tried, place[live])
        f = fishing(place[live]) * season(place[live], event[live] + month)
        alive = np.maximum(np.bincount(event[live], minlength=len(sites)), 1)
        exposure[:, int(month)] += np.bincount(event[live], f, len(sites)) / alive / STEPS_A_MONTH
        dies = rng.random(len(live)) < -np.expm1(-(f + m) / 12 / STEPS_A_MONTH)
        reported = dies & (rng.random(len(live)) < 0.6 * f / (f + m))
        caught[live[reported]] = month
        live = live[~dies]
    caught[event + caught > months] = np.nan

    first = pd.Timestamp("2010-01-01")
    table = pd.DataFrame({"event": [f"E{own}" for own in event], "count": 1})
    for when, month, where in (("release", event, start), ("recapture", event + caught, place)):
        table[f"{when}_date"] = first + pd.to_timedelta(np.floor(month * 365.25 / 12 + 1), "D")
        table[f"{when}_latitude"], table[f"{when}_longitude"] = in_degrees(where, middle)
    returned = table.assign(east=place.real, north=place.imag)[~np.isnan(caught)]
    others = table[np.isnan(caught)].groupby("event", as_index=False)
    others = others.first().assign(count=others.size()["size"]).filter(regex="^(?!recapture)")
    table = pd.concat([returned, others], ignore_index=True)
    table.attrs["exposure"] = exposure.tolist()
    return table


def tags(**how):
    """As a user would have them."""
    return swim(**how).drop(columns=["east", "north"])
