"""An input for each rule of `export`, `impact` and an assessment's folder."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd

import natmort
from natmort.assessment import export_rules, growth_rules, mfcl_row_5, ss3_rules, trials
from natmort.inference.result import estimates_table
from natmort.inputs import assessment, assessment_tags

MADE_UP = Path(__file__).parents[2] / "assessment"
SS3 = runpy.run_path(str(MADE_UP / "made_up_models.py"))
MFCL = runpy.run_path(str(MADE_UP / "made_up_mfcl.py"))
FISHING = {"selectivity": "knife-edge:age=1", "f": 0.2}
DIP = pd.DataFrame({"age": [0, 1, 2], "m": [1.0, 0.4, 1.0]})


def into_ss3(result, options=None, edit=None, **model):
    def case(command, folder):
        control = SS3["MadeUp"](**model).write(folder)
        if edit:
            control.write_text(edit(control.read_text()))
        made = SS3["source"](result) if isinstance(result, str) else result
        return {"result": made, "assessment": folder, **(options or {})}

    return case


def into_lorenzen(command, folder):
    return {"result": DIP, "assessment": MFCL["MadeUpMfcl"]("lorenzen").write(folder)}


def fit_by_size(m, growth):
    rows = {"size_from": [np.nan, 30, 50], "length": [25.0, 40, 60], "estimate": m}
    return natmort.Result(
        command="fit",
        estimates=estimates_table(pd.DataFrame(rows).assign(quantity="M")),
        details={"growth": growth, "length_range": [20, 60]},
        settings={"defaults": 3},
    )


def of_source(make):
    def case(command, folder):
        SS3["MadeUp"]().write(folder)
        own = {"result": make()} if command == "export" else {"results": make(), **FISHING}
        return {"assessment": folder, **own}

    return case


def with_model(flags, report=False):
    """For any command that takes an assessment."""

    def case(command, folder):
        MFCL["MadeUpMfcl"](more_flags=flags, groups=3).write(folder)
        MFCL["write_par"](folder, {(2, 57): 4})
        MFCL["write_tags"](folder)
        if report:
            MFCL["write_report"](folder, np.linspace(30, 85, 12))
        fit = {"m": "1", "f": "1", "mixing": 0}
        own = {
            "fit": fit,
            "compare": fit | {"vary": "substeps=1"},
            "cohort": {},
            "prior": {"max_age": 9},
            "export": {"result": pd.DataFrame({"length": [0, 50], "m": [0.6, 0.5]})},
            "impact": {"results": 0.4, **FISHING},
        }
        return {"assessment": folder, **own[command]}

    return case


def without_reporting(command, folder):
    keywords = with_model("")(command, folder)
    MFCL["write_par"](folder, {(-1, 33): 1, (-2, 33): 1})
    return keywords


def with_its_own_fishing(command, folder):
    return {
        "assessment": with_model("", report=True)(command, folder)["assessment"],
        "results": 0.4,
    }


CASES = {
    trials.repeats_the_assessment: with_its_own_fishing,
    assessment.doubted_part: with_model("1 226 1"),
    assessment.against_the_report: with_model("", report=True),
    assessment_tags.unknown_reporting: without_reporting,
    mfcl_row_5.model_uses_it: into_lorenzen,
    ss3_rules.model_uses_it: into_ss3(DIP, m_type="2"),
    ss3_rules.m_in_time: into_ss3("adult", in_time="block-value"),
    ss3_rules.prior_on_adults: into_ss3("adult", m_type="2-young"),
    ss3_rules.starter_reads_it: lambda command, folder: {
        "result": 0.4,
        "to": "ss3",
        "into": SS3["MadeUp"](reads_par=True).write(folder),
    },
    ss3_rules.version_agrees: into_ss3("over-ages", edit=lambda text: f"#V3.30.25.00\n{text}"),
    ss3_rules.no_predators: into_ss3(0.4, predator=True),
    export_rules.same_step: into_ss3(0.4, {"model_year_months": 3}),
    export_rules.whole_file: into_ss3(0.4, edit=lambda text: text[:-20]),
    export_rules.first_age: into_ss3(DIP, {"ages": "1:9:1"}),
    export_rules.smallest_fish: into_ss3(fit_by_size([9, 1, 0.5], "90,0.35,-0.6")),
    growth_rules.same_pace: of_source(lambda: fit_by_size([2, 1, 0.5], "80,0.1,0")),
    growth_rules.same_lengths: of_source(
        lambda: natmort.prior(
            max_age=12, growth="150,0.35,0", shape="length-inverse", reference_age=4
        )
    ),
    trials.yield_has_a_peak: lambda command, folder: {
        "results": 0.8,
        "stock": "yft-wcpo",
        "selectivity": "knife-edge:length=140",
    },
}
