"""The one reader of M: from a number, a table, a result or an assessment."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.biology.life_history import PARTS
from natmort.biology.sexes import BOTH, UNSEXED, sex_named
from natmort.data.reading import Reading
from natmort.errors import InputError, suggest
from natmort.inference.result import Result
from natmort.inference.rules import listing, typed
from natmort.inference.storage import is_result
from natmort.inference.uncertain import Uncertain
from natmort.inputs.level_f import marked_as_today
from natmort.inputs.mortality import (
    Mortality,
    Scenario,
    Where,
    column_named,
    prior_given,
    profile_of,
)
from natmort.inputs.origin import (
    Origin,
    given_by,
    is_table,
    name_of,
    names_a_model,
    open_result,
    origin_of,
)

COMMANDS = ("prior", "fit", "compare", "cohort")
HIGHEST_M = 50.0


def read_mortality(
    source: Any,
    flag: str,
    reading: Reading | None = None,
    *,
    label: str = "",
    commands: tuple[str, ...] = COMMANDS,
) -> Mortality:
    """`label` names a source that is held in memory, where {} stands for its kind."""
    label = label or "{}"
    if names_a_model(source):
        from natmort.inputs.assessment import read_assessment

        assessment = read_assessment(source, flag)
        if (present := assessment.m()) is None:
            raise InputError(f"{flag}: {assessment.lacks('m')}; give a table of age and m")
        return present
    if is_result(source):
        name = label.format(source.command) if isinstance(source, Result) else None
        result, origin = open_result(source, flag, commands, name)
        return replace(mortality_of(result), origin=origin)
    if is_table(source):
        return _from_table(source, name_of(source, label.format("table")), reading or Reading())
    try:
        m = float(source)
    except (TypeError, ValueError):
        raise InputError(
            f"{flag}: there is no result or table '{source}'; give a folder that natmort wrote "
            "with --out, a table of M, or a number"
        ) from None
    if not 0 < m <= HIGHEST_M:
        raise InputError(f"{flag}: {m:g} is not an M per year above 0 and up to {HIGHEST_M:g}")
    exact = Uncertain.of(m, 0.0, logged=True)
    return Mortality(pd.DataFrame({"flag": [""]}), exact, origin=Origin(f"M={m:g}"))


def mortality_of(result: Result) -> Mortality:
    mortality = Mortality.from_json(given_by(result, "m", _from_format_1))
    is_older_fit = result.command in ("fit", "compare") and "defaults" not in result.settings
    return marked_as_today(mortality, result) if is_older_fit else mortality


def _from_format_1(old: Result) -> dict[str, Any]:
    known = old.details
    life = {part: known[part] for part in PARTS if known.get(part)}
    if old.command == "prior":
        first_mature = old.settings.get("first_mature")
        return prior_given(old.estimates, known["hypotheses"], known["shapes"], life, first_mature)
    shapes = {None: "steps", "two-stage": "two-stage"}
    profile = known.get("profile") and profile_of(
        old.tables["profile-m"].frame, known["profile"]["rate"]
    )
    return Mortality.from_estimates(
        old.estimates,
        old.covariance,
        shape=shapes.get(known.get("m_shape"), "power"),
        life=life,
        first_mature=known.get("first_mature"),
        covered={x: known[f"{x}_range"] for x in ("length", "age") if known.get(f"{x}_range")},
        profile=profile,
    ).to_json()


def _from_table(source: Any, name: str, reading: Reading) -> Mortality:
    """Each row holds from its age or length to the next."""
    from natmort.data.files.columns import Column, required
    from natmort.data.files.tables import read_table
    from natmort.inputs.biology_table import ages_in_years, place_column

    # Rows that were copied from a result keep their classes' edges and their marks.
    of_a_result = [Column("size_from", "length", lenient=True), Column("flag")]
    table = read_table(source, ["age", "length", required("m"), "se", "sex", *of_a_result], reading)
    frame, axis, notes = table.frame, place_column(table), table.notes
    usable = (frame["m"] >= 0) & (frame["m"] <= HIGHEST_M)
    table.refuse(~usable, "m", f"is not an M; give a rate per year from 0 to {HIGHEST_M:g}")
    se = frame["se"].fillna(0).to_numpy() if "se" in table.mapping else np.zeros(len(frame))
    table.refuse(se < 0, "se", "is not a standard error; give one from 0, or leave it empty")
    if axis == "age":
        ages, note = ages_in_years(table, reading.age_unit, warn=False)
        rows, notes = pd.DataFrame({"age": ages}), (*notes, f"{note} Its M is per year.")
    else:
        rows = pd.DataFrame(dict.fromkeys(("size_from", "length"), frame["length"].to_numpy()))
        if "size_from" in table.mapping and frame["size_from"].notna().any():
            blank = frame["size_from"].isna() & (frame["length"] > frame["length"].min())
            table.refuse(blank, "size_from", "cannot be used; give the class's lower edge in cm")
            rows["size_from"] = frame["size_from"].to_numpy()
    if "sex" in table.mapping:
        sexes = frame["sex"].astype(object).fillna(BOTH).str.lower()
        rows["sex"] = sexes.where(~sexes.isin(UNSEXED), BOTH).map(sex_named).to_numpy()
        table.refuse(rows["sex"].isna(), "sex", "is not a sex; give female, male or both")
    estimates = rows.assign(quantity="M", estimate=frame["m"].to_numpy(), se=se, flag="")
    if "flag" in table.mapping:
        estimates["flag"] = frame["flag"].astype(object).to_numpy()
    origin = origin_of(source, name, notes)
    return Mortality.from_estimates(estimates, None, origin=origin)


def check_where(sources: list[Mortality], where: Where) -> None:
    known = list(dict.fromkeys(name for source in sources for name in source.columns()))
    for name, _ in where:
        if column_named(name, known) is None:
            remedy = suggest(name, known) if known else "there is only one M, so drop the option"
            raise InputError(f"--where: '{name}' is not a column of the estimates; {remedy}")


def only_scenario(scenarios: list[Scenario], remedy: str = "") -> Scenario:
    """The one M of a source. By default the error says how to choose with `--where`."""
    if len(scenarios) == 1:
        return scenarios[0]
    names = dict.fromkeys(name for scenario in scenarios for name in scenario.factors)
    levels = {
        name: list(dict.fromkeys(item.factors[name] for item in scenarios if name in item.factors))
        for name in names
    }
    choices = [
        f"--where {typed(f'{name}={found[0]}')} (or {listing(found[1:], most=8)})"
        for name, found in levels.items()
        if len(found) > 1
    ] or [f"--where {typed(f'{name}={found[0]}')}" for name, found in levels.items()]
    raise InputError(
        f"{scenarios[0].source.name} contains {len(scenarios)} schedules of M; "
        + (remedy or f"choose one with {' and '.join(choices)}")
    )
