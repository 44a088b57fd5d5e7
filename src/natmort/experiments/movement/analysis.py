"""`natmort movement`: read the places, study them, and say how far to trust the exposures."""

from typing import Any

import numpy as np
import pandas as pd

from natmort.data.formats.side_tables import read_effort
from natmort.data.screening.lengths import LENGTH_RULES, RECAPTURE_LENGTH_RULES
from natmort.data.tags import read_tags
from natmort.errors import InputError
from natmort.experiments.movement import wording
from natmort.experiments.movement.from_assessment import (
    effort_in_regions,
    geography_of,
    returns_in_regions,
)
from natmort.experiments.movement.globe import east_of, is_land
from natmort.experiments.movement.mixing import mixing_periods
from natmort.experiments.movement.places import POSITION
from natmort.experiments.movement.rules import RULES
from natmort.experiments.movement.settings import MovementSettings
from natmort.experiments.movement.squares import Squares
from natmort.experiments.movement.study import Study, study_movement
from natmort.inference.result import Result, Table
from natmort.inference.rules import judge
from natmort.inputs.assessment import Assessment

RULEBOOKS = (RULES,)
# Of the picture of the land behind the maps, along its longer side.
_LAND_PIXELS = 300


def estimate_movement(settings: MovementSettings) -> Result:
    assessment, geography = Assessment.of(settings), None
    if assessment is not None and settings.tags is None:
        records = read_tags(settings.changed(tags=assessment.tag_file()))
    else:
        records = read_tags(settings)
    # A selection may be by length.
    if not (settings.where or settings.exclude):
        settings.usage.override("length_unit", "movement uses no lengths")
    effort = None
    if settings.effort is not None:
        effort = read_effort(settings.effort, settings.reading().beside())
    if assessment is not None:
        areas = assessment.areas()
        records, geography = returns_in_regions(records, areas), geography_of(areas)
        effort = effort and effort_in_regions(effort, areas)
    study = study_movement(records, settings.sea, settings.square, effort, geography)
    if not study.converged:
        raise InputError(
            f"{records.name}: no movement and map of fishing could be found that suit these "
            "places; try another --square, or select the releases of one area with --box"
        )
    if study.sea is not None:
        settings.usage.use("square")
        if settings.sea and study.in_default_sea is None:
            settings.usage.override("sea", "it adds no water to the sea of the tags")

    estimates, covariance = study.rates
    # Lengths play no part here, and their failures would follow this result into a fit.
    of_lengths = {rule.name for rule in (*LENGTH_RULES.rules, *RECAPTURE_LENGTH_RULES.rules)}
    checks = [check for check in records.checks if check.name not in of_lengths]
    judgement = judge(study, RULES)
    judgement.mark_rows(estimates)
    mixing = mixing_periods(study.found.exposure)
    return Result(
        command="movement",
        estimates=estimates,
        covariance=covariance,
        checks=(*checks, *judgement.checks),
        released=float(records.releases["count"].sum()),
        returned=float(records.returns["count"].sum()),
        findings=wording.findings(study, mixing),
        assumptions=wording.assumptions(study, settings),
        notes=(*records.notes, *(effort.notes if effort else ()), *wording.notes(study)),
        methods=wording.methods(study),
        references=wording.references(study),
        tables={"mixing": Table("A mixing period for each event", mixing), **_tables(study)},
        details=_for_maps(study),
        _gives={"movement": study.movement.to_json()},
    )


def _tables(study: Study) -> dict[str, Table]:
    places, areas, found = study.places, study.areas, study.found
    fit, exposure = found.fit, found.exposure
    released, recaptured = (
        np.bincount(areas.locate(own), own["count"], len(areas))
        for own in (places.released, places.recaptured)
    )
    fishing = np.exp(fit.model.log_f(fit.parameters))
    if found.effort is not None:
        shares, totals = fit.model.effort_shares(fit.parameters), found.effort.totals
        fishing *= shares[:-1] @ totals[:, -1] / (totals.shape[1] - 1) + shares[-1]
    fishing /= np.average(fishing, weights=areas.size * (areas.knot >= 0))
    by_area = areas.table.assign(released=released, recaptured=recaptured, fishing=fishing)
    if "longitude" in by_area:
        by_area["longitude"] = east_of(-180.0, by_area["longitude"].to_numpy())
    times = exposure.cohorts.clock.times
    by_event = {
        "event": np.repeat(places.events, len(times)),
        "months_at_liberty": np.tile(12 * times, len(places.events)),
        "exposure": np.exp(exposure.logs).ravel(),
    }
    measure = "Share of returns from another region" if places.by_region else "Miles from release"
    tables = {
        "exposure": Table("Each event's exposure to fishing", pd.DataFrame(by_event), bulky=True),
        "areas": Table("Fishing, relative to its mean over the sea", by_area, bulky=True),
        "displacement": Table(f"{measure}, by time at liberty", study.displacement),
    }
    if not places.by_region:
        spots = {
            kind: own.groupby(POSITION, as_index=False)["count"].sum()
            for kind, own in (("release", places.released), ("recapture", places.recaptured))
        }
        used = pd.concat(spots, names=["place", None]).reset_index("place").reset_index(drop=True)
        tables["places"] = Table("The places used", used, bulky=True)
    if len(study.wrong):
        tables["wrong-places"] = Table("Places left out of this study", study.wrong, bulky=True)
    if len(study.records.left_out):
        tables["left-out"] = Table("Rows left out", study.records.left_out, bulky=True)
    return tables


def _for_maps(study: Study) -> dict[str, Any]:
    areas = study.areas
    details: dict[str, Any] = {"returned_by_months": _months_of_most_returns(study)}
    if not isinstance(areas, Squares) or study.sea is None:
        return details
    lattice, (north, east) = areas.lattice, areas.table[POSITION].to_numpy().T
    west, south = east.min() - 1.5 * lattice.width, max(north.min() - 1.5 * lattice.height, -90)
    across = min(east.max() + 1.5 * lattice.width - west, 360 + 2 * lattice.width)
    up = min(north.max() + 1.5 * lattice.height, 90) - south
    land: list[str] = []
    if study.sea.has_land:
        counts = (max(round(_LAND_PIXELS * own / max(across, up)), 2) for own in (up, across))
        rows, columns = ((np.arange(count) + 0.5) / count for count in counts)
        pixels = is_land(south + up * rows[:, None], west + across * columns)
        land = [np.packbits(row).tobytes().hex() for row in pixels] if pixels.any() else []
        details["land_columns"] = len(columns)
    bounds = [west, west + across, south, south + up]
    return details | {"bounds": bounds, "square": [lattice.width, lattice.height], "land": land}


def _months_of_most_returns(study: Study) -> float:
    return float(12 * study.places.recaptured["years"].quantile(0.98))
