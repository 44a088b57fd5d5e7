"""`example`: simulated tags with a study file, and their fit beside the truth."""

from dataclasses import replace

import numpy as np

from natmort.inference.result import Result, estimates_table
from natmort.inference.storage import FORMAT, to_csv
from natmort.simulation.ocean import make_ocean
from natmort.simulation.programme import Programme, run_programme
from natmort.simulation.settings import OceanSettings
from natmort.simulation.trials.true_values import Truth

TAGS, STUDY, RESULTS = "tags.csv", "study.toml", "results"
_STUDY_FILE = """\
# Change a setting, then: natmort run {study}
format = {format}
title = "Simulated skipjack"
out = "{results}"

[steps.fit]
# These fish are simulated. Their true M is {m} a year at {lengths} cm.
tags = "{tags}"
# L-infinity in cm and K per year, then the sd of individual L-infinity.
growth = [{growth}]
linf_sd = {linf_sd:g}
# The share of recaptured tags that are reported, and its standard error.
reporting = {reporting}
reporting_se = 0.04
"""
# A sound design: events are of like size, and fish of many lengths are tagged in each.
_OCEAN = {
    "m_at": (30, 45, 60, 80), "m": (2.4, 1.6, 1.2, 1.0), "f_at": (25, 50, 65, 85),
    "f": (0.3, 1.0, 0.8, 0.4), "event_shape": 8, "release_length": 48, "event_length_sd": 4,
    "fish_length_sd": 8,
}  # fmt: skip


def example_programme(seed: int) -> Programme:
    return run_programme(make_ocean(OceanSettings.parse(_OCEAN)), np.random.default_rng(seed))


def example_files(programme: Programme) -> dict[str, bytes]:
    settings = programme.ocean.settings
    study = _STUDY_FILE.format(
        study=STUDY,
        results=RESULTS,
        tags=TAGS,
        m=", ".join(f"{rate:g}" for rate in settings.m),
        lengths=", ".join(f"{length:g}" for length in settings.m_at),
        format=FORMAT,
        growth=settings.growth.replace(",", ", "),
        linf_sd=settings.linf_sd,
        reporting=settings.reporting[0],
    )
    return {TAGS: to_csv(programme.table()).encode(), STUDY: study.encode()}


def beside_truth(fit: Result, programme: Programme, folder: str) -> Result:
    truth = Truth(programme, fit.estimates, fit.settings).values()
    estimates = estimates_table(fit.estimates.assign(truth=truth.round(2)))
    m = estimates[estimates["quantity"] == "M"]
    covered = ((m["lower"] <= m["truth"]) & (m["truth"] <= m["upper"])).sum()
    findings = (
        f"These fish are simulated, so the truth is known: {covered} of the {len(m)} intervals "
        "for M cover it.",
        f"In {folder} are the tags ({TAGS}), the settings ({STUDY}) and the report "
        f"({RESULTS}/report.html).",
    )
    return replace(fit, estimates=estimates, findings=findings, tables={}, settings={}, inputs=())
