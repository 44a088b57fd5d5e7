"""`natmort conditions`: fit each programme, lend to those with no records, gather the result."""

import logging
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from natmort.data.formats.mfcl_writer import format_tag_file
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.experiments.assumptions import of_terms
from natmort.experiments.conditions import rules, study, tables, wording
from natmort.experiments.conditions.left_out import Adjusted, adjust
from natmort.experiments.conditions.model import NoModel
from natmort.experiments.conditions.programme import Programme, correct, fit_programme
from natmort.experiments.conditions.releases import Releases, read_releases
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.rows import Rows
from natmort.experiments.rules import OF_CONVERGENCE
from natmort.inference.result import PASSED, Check, Result, Table, estimates_table
from natmort.inference.rules import judge
from natmort.inputs.corrections import corrections_given
from natmort.settings import split_pairs

RULEBOOKS = (OF_CONVERGENCE, rules.RULES, study.RULES)


@dataclass(frozen=True)
class _Groups:
    """The groups of `--by`, with one more for each borrower that has no releases in the table."""

    frame: pd.DataFrame
    programme: np.ndarray
    released: np.ndarray
    # [group, 1 + draws]
    samples: np.ndarray
    # Each cell's correction.
    cells: np.ndarray


def estimate_corrections(settings: ConditionsSettings) -> Result:
    releases = read_releases(settings)
    rng = np.random.default_rng(settings.seed)
    lenders = _lenders(releases, settings)
    adjusted = _fit_programmes(releases, lenders, settings, rng)
    programmes = [own.programme for own in adjusted]
    joined = list(dict.fromkeys(name for own in adjusted for name in own.joined))
    groups = _correct_groups(releases, programmes, lenders, settings.draws, rng)
    checks, marks = _judge(adjusted, groups)
    marks |= {borrower: marks[lender] for borrower, lender in lenders.items()}
    estimates, covariance = _estimates(groups, marks)
    corrections = groups.frame.assign(released=groups.released, **tables.summarise(groups.samples))
    corrections["flag"] = ["; ".join(marks[name]) for name in groups.programme]
    rows = _list_unmodelled(releases, programmes)
    saved = {
        "best": Table("The best conditions", tables.best_levels(programmes), shown=True),
        "corrections": Table("Corrections by group", corrections),
        "draws": Table(
            "Joint draws of them", tables.draws(groups.frame, groups.samples), bulky=True
        ),
        "effects": Table("Effects on the logit of return", tables.effects(programmes)),
        "fitted": Table("Returns by event and tagger", tables.fitted(programmes), bulky=True),
        **rows.left_out_tables(),
    }
    if settings.select != "none":
        saved["models"] = Table("Backward selection", tables.selection(programmes), shown=True)
    if settings.study:
        studies = [study.simulation_study(programme, settings, rng) for programme in programmes]
        saved |= tables.study(programmes, studies, releases.groups)
        checks += judge(saved["study"].frame, study.RULES).checks
    fits = [programme.fit for programme in programmes]
    times = _group_times(releases, len(groups.frame))
    return Result(
        command="conditions",
        estimates=estimates,
        covariance=covariance,
        checks=(*rows.checks, *checks),
        converged=all(fit.converged for fit in fits),
        released=float(releases.cells["released"].sum()),
        returned=float(releases.cells["returned"].sum()),
        nll=sum(fit.nll for fit in fits),
        n_parameters=round(sum(fit.effective_parameters for fit in fits)),
        aic=sum(fit.aic for fit in fits),
        findings=wording.findings(
            estimates, corrections, list(releases.groups), programmes, lenders
        ),
        assumptions=(
            *wording.assumptions(programmes, settings),
            *of_terms("fish are also compared within", joined),
        ),
        notes=(
            *rows.all_notes(),
            *wording.notes(programmes, len(rows.left_out) > len(releases.rows.left_out)),
        ),
        methods=wording.methods(programmes, lenders, settings),
        references=wording.REFERENCES,
        tables=saved,
        files=_tag_file(releases, groups, settings),
        details={"by": list(groups.frame)},
        _gives={"corrections": corrections_given(list(groups.frame), settings.length_class, times)},
    )


def _lenders(releases: Releases, settings: ConditionsSettings) -> dict[str, str]:
    """Each borrowing programme's lender, under the table's own spellings."""
    known = {level_key(name): name for name in releases.cells["programme"].unique()}
    for pair in settings.best:
        scope = pair.partition("=")[0].rpartition(":")[0]
        if scope and level_key(scope) not in known:
            raise InputError(f"--best: {_no_programme(scope, known, releases)}")
    lenders = {}
    for borrower, lender in split_pairs(settings.borrow):
        if not lender or level_key(lender) not in known:
            raise InputError(f"--borrow: {_no_programme(lender, known, releases)}")
        lenders[known.get(level_key(borrower), borrower)] = known[level_key(lender)]
    for lender in lenders.values():
        if lender in lenders:
            raise InputError(
                f"--borrow: {lender} cannot both lend and borrow; name a fitted lender"
            )
    return lenders


def _no_programme(name: str, known: dict[str, str], releases: Releases) -> str:
    remedy = "name its header with --column programme=HEADER"
    choices = remedy if "" in known else suggest(name, known.values())
    return f"{releases.rows.name} has no programme '{name}'; {choices}"


def _fit_programmes(
    releases: Releases,
    lenders: dict[str, str],
    settings: ConditionsSettings,
    rng: np.random.Generator,
) -> list[Adjusted]:
    programmes = []
    parts = releases.cells.groupby("programme", observed=True)
    for name, cells in parts:
        if name in lenders:
            continue
        try:
            fit = partial(fit_programme, name, cells, settings, rng)
            programmes.append(adjust(cells, releases.others, fit))
        except NoModel as error:
            place = f"{releases.rows.name}, programme {name}" if name else releases.rows.name
            remedy = "check those columns, or lower --min-level and --min-event"
            if parts.ngroups > 1:
                remedy = f"give it another's correction with --borrow {name}=LENDER, or {remedy}"
            raise InputError(f"{place}: {error}; {remedy}") from None
    return programmes


def _correct_groups(
    releases: Releases,
    programmes: list[Programme],
    lenders: dict[str, str],
    draws: int,
    rng: np.random.Generator,
) -> _Groups:
    cells, frame = releases.cells, releases.groups
    if absent := [name for name in lenders if name not in set(frame["programme"])]:
        frame = pd.concat([frame, pd.DataFrame({"programme": absent})], ignore_index=True)
    names = frame["programme"].to_numpy() if "programme" in frame else np.full(len(frame), "")
    samples, values = np.empty((len(frame), 1 + draws)), np.empty(len(cells))
    for programme in programmes:
        corrected = correct(programme, draws, rng)
        samples[corrected.groups] = corrected.samples
        values[programme.model.cells.index] = corrected.cells
        for borrower in (name for name, lender in lenders.items() if lender == programme.name):
            samples[names == borrower] = corrected.overall()
            values[cells["programme"].isin([borrower])] = corrected.overall()[0]
    released = np.bincount(cells["group"], cells["released"], len(frame))
    return _Groups(frame, names, released, samples, values)


def _judge(adjusted: list[Adjusted], groups: _Groups) -> tuple[list[Check], dict[str, list[str]]]:
    """Each programme's checks, of which those that say the same stand once, and its marks."""
    checks, marks = [], {}
    for fitted in adjusted:
        programme = fitted.programme
        own = groups.programme == programme.name
        overall = groups.released[own] @ groups.samples[own]
        subject = rules.Corrections(
            programme, float(overall[1:].std() / overall[0]), fitted.inseparable()
        )
        found = judge(programme.fit.converged, OF_CONVERGENCE).checks
        found += judge(subject, rules.RULES).checks
        marks[programme.name] = list(dict.fromkeys(check.mark for check in found if check.mark))
        checks += [
            replace(check, message=f"{programme.name}: {check.message}")
            if programme.name and check.outcome != PASSED
            else check
            for check in found
        ]
    spoken = {check.name for check in checks if check.outcome != PASSED}
    kept = (check for check in checks if check.outcome != PASSED or check.name not in spoken)
    return list(dict.fromkeys(kept)), marks


def _estimates(groups: _Groups, marks: dict[str, list[str]]) -> tuple[pd.DataFrame, np.ndarray]:
    """The correction over all releases, then that of each programme if there are several."""
    names = list(dict.fromkeys(groups.programme))
    weights = [groups.released]
    every = dict.fromkeys(mark for own in marks.values() for mark in own)
    rows = [{"quantity": "correction", "flag": "; ".join(every)}]
    if len(names) > 1:
        weights += [np.maximum(groups.released, 1e-9) * (groups.programme == x) for x in names]
        rows += [
            {"quantity": "correction", "programme": x, "flag": "; ".join(marks[x])} for x in names
        ]
    samples = np.array([weight @ groups.samples / weight.sum() for weight in weights])
    estimates = estimates_table(pd.DataFrame(rows).assign(**tables.summarise(samples)))
    return estimates, np.atleast_2d(np.cov(samples[:, 1:]))


def _list_unmodelled(releases: Releases, programmes: list[Programme]) -> Rows:
    reasons = np.full(len(releases.cells), None, dtype=object)
    for programme in programmes:
        model = programme.model
        reasons[model.cells.index[~model.modelled]] = model.left_out[~model.modelled]
    picked = pd.notna(reasons)[releases.cell]
    if not picked.any():
        return releases.rows
    return releases.rows.listing(picked, reasons[releases.cell[picked]])


def _tag_file(releases: Releases, groups: _Groups, settings: ConditionsSettings) -> dict[str, str]:
    if not settings.write_tag or releases.records is None:
        return {}
    if settings.out is None:
        logging.getLogger("natmort").warning("corrected.tag is saved only with --out DIR.")
    fish = releases.records.releases
    corrected = fish.assign(count=fish["count"] * groups.cells[releases.cell])
    records = replace(releases.records, releases=corrected)
    return {"corrected.tag": format_tag_file(records, settings.length_class)}


def _group_times(releases: Releases, count: int) -> np.ndarray | None:
    """When each group's first and last fish were released, by which a fit recognises its events."""
    frame = releases.rows.frame
    if "time" not in frame or "event" not in releases.groups:
        return None
    group = releases.cells["group"].to_numpy()[releases.cell]
    return (
        frame["time"].groupby(group).agg(["min", "max"]).reindex(range(count)).to_numpy().round(4)
    )
