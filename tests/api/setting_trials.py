"""Runs that work, a value to try for each setting, and what else a setting needs to act."""

import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

import natmort

GROWTH, MATURITY = "80.3,0.848,-0.1", "logistic:l50=50,slope=0.2"
LIFE = {"growth": GROWTH, "maturity": MATURITY, "weight": "2e-5,3"}
SIZED = {"growth": GROWTH, "classes": "45,55", "m": "size", "f": "size"}
VALUES = {
    "column": "count=weight", "sheet": "some", "returns_sheet": "some", "encoding": "cp1252",
    "date_order": "dmy", "decimal": "comma", "length_unit": "mm", "defaults": 2,
    "model_year_months": 3, "model_start": 1950, "programme": "A", "region": "6",
    "years": "2006", "species": "SKJ", "box": "150,155,-10,10", "where": "tag_type=dart",
    "exclude": "event=E01", "seed": 7, "workers": 2,
    "classes": "48", "age_classes": "1.5", "growth": "85,0.7,-0.2", "female_growth": "90,0.7,0",
    "male_growth": "75,0.9,0", "length_at_age": "1,45", "linf_sd": 2, "transition_sd": 4,
    "growth_se": "2,0.05", "reporting": 0.7, "reporting_se": 0.05, "shedding": 0.1,
    "shedding_rate": 0.1, "tag_mortality": 0.1, "shedding_se": 0.02, "shedding_rate_se": 0.02,
    "tag_mortality_se": 0.02, "hooking_mortality": 0.1, "hooking_mortality_se": 0.02,
    "m": "year", "f": "year", "split": "2007", "share_m": "45-",
    "share_f": "45-", "selectivity_peak": 60, "substeps": 1, "follow": "1y", "first_step": 0.5,
    "last": "2008Q1", "mixing": "2", "max_mixing": "2", "event": "time", "adult_length": 50,
    "maturity": "logistic:l50=45,slope=0.3", "weight": "3e-5,3", "first_mature": 30,
    "replicates": 21, "profile": "reporting=0.5,0.6", "vary": "mixing=0", "min_days": 100,
    "outliers": 2, "by": "tag_type", "high_reward": "100", "standard_reward": "0",
    "reference": "line", "mixing_quarters": "0,1", "length_class": 5, "best": "tagger=T2",
    "borrow": "C=A", "draws": 30, "min_level": 700, "min_event": 200, "min_best": 100000,
    "experience_cap": 100, "random": "tagger", "study": 2, "stock": "yft-io", "max_age": "9",
    "log_sd": 0.5, "estimator": "then", "shape": "lorenzen", "ages": "1:3:1", "temperature": 25,
    "age_at_maturity": 2, "at_length": 40, "scale_ages": "2-4", "reference_age": 3,
    "share_reporting": "net,line", "breaks": "1,2,3",
    "sex_codes": "female,male", "terminal_exploitation": 0.5, "min_releases": 50,
    "sex_ratio_weight": "0.5", "sex_ratio_range": "1-2", "releases": 900, "events": 11,
    "event_shape": 1, "first_year": 2001, "release_years": 3, "return_years": 1,
    "release_length": 50, "event_length_sd": 2, "fish_length_sd": 2, "release_ages": "1,2",
    "programmes": "A,B", "regions": "1,2", "m_at": "30,40,50,60,70", "m_power": -1, "m_step": 5,
    "male_m": "2", "female_share": 0.3, "fishery_f": "net=0.5", "m_ratio": "2", "f_ratio": "2",
    "m_change": 2, "f_change": 2, "mixing_months": 1, "mixing_half_life": 2, "mixing_mean": 1,
    "mixing_sd": 0.1, "event_sd": 0.9, "quarter_sd": 0.9, "date_error": 20, "undated": 0.2,
    "diffusion": 9000, "patchiness": 1.2, "aim": 1.4, "school_months": 2, "fished_share": 0.5,
    "released_alive": 0.5, "unknown_fate": 0.5,
    "tag_types": "a=0.5,b=0.5", "double_tagged": 0.5, "rewards": "0=0.5,9=0.5", "seeded": 50,
    "measured": 0.5, "length_error": 1, "taggers": 3, "stations": 2, "damaged": 0.3,
    "badly_placed": 0.3, "handling_loss": 0.5, "sex_samples": 10, "truth": "f=0.3",
    "bootstrap_replicates": 20, "change": 2, "selectivity": "knife-edge:age=2", "small": "b",
    "steepness": 0.6, "recruit_age": 0.5, "f_at": "30,40,50,60,70", "frailty": "35=0.5,45=0",
    "sea": "100,-120,-30,30", "square": 900,
    "drift": "50,0", "home_range": 100, "diffusion_power": 1,
}  # fmt: skip
_KNOWN_F = {"selectivity": "logistic:l50=45,slope=0.3"}
_OF_TRIALS = {"replicates": 3, "movement": "whole", "event_effects": True, **_KNOWN_F}
OWN_VALUES = {
    "cohort": {"m": "lorenzen", "by": "year"},
    "simulate": {"m": "2", "f": "0.3", "split": 2008, "classes": "40,50,60,70"},
    "fit": _KNOWN_F | {"event_effects": True},
    "compare": _KNOWN_F,
    "validate": _OF_TRIALS,
    "power": _OF_TRIALS,
    "prior": {"column": "length=other"},
    "export": {
        "result": 0.7,
        "years": "2000-2005",
        "form": "lorenzen",
        "where": "sex=male",
        "column": "m=weight",
    },
    "impact": {"results": 0.7, "f": "0.5", "where": "sex=male", "column": "m=weight"},
}
# These steer a choice that these few fish leave the same, so here they are only held to be taken
# with no warning. The tests of the choice itself show them act.
STEER_A_CHOICE = ("mixing_test", "max_mixing")
# A command has these from a group of settings that it shares, and can only refuse them or warn.
_OF_SS3 = {"model_year_months", "model_start"}
NEVER = {
    "compare": {"profile", "hooking_mortality", "hooking_mortality_se"},
    "validate": {"sex_codes"},
    "growth": _OF_SS3,
    "shedding": _OF_SS3,
    "conditions": _OF_SS3,
    "movement": {"length_unit"},
    "power": {"log_intervals", "sex_codes"},
}


def make_files(folder):
    """A value for each setting that takes a file, and the files that some others need."""
    ocean = natmort.simulate(
        releases=2500, events=12, release_years=2, return_years=2, programmes="A,B", regions="6,7",
        tag_types="dart=0.5,anchor=0.5", fishery_f=["net=0.6", "line=0.4"], measured=1, taggers=2,
        double_tagged=0.4, shedding=0.1, shedding_rate=0.2, seeded=300, sexed=True, growth=GROWTH,
    )  # fmt: skip
    fish = ocean.tables["fish"].frame
    turn = np.arange(len(fish))
    fish = fish.assign(
        release_longitude=150 + turn % 7 + 0.5,
        release_latitude=0.5,
        recapture_region=fish["region"]
        .astype(str)
        .where(turn % 4 > 0, "8")
        .where(fish["recapture_date"].notna()),
        weight=1 + turn % 2,
        vessel=np.where(turn % 3, "Reunion", "Mayotte"),
    )
    years = pd.DataFrame({"year": range(2005, 2012)})
    model = runpy.run_path(str(Path(__file__).parents[1] / "assessment/made_up_models.py"))
    control = model["MadeUp"]().write(folder / "model")
    fish.to_csv(folder / "fish.csv", index=False)
    return {
        "folder": folder,
        "frame": fish,
        "fish": folder / "fish.csv",
        "seeded": ocean.tables["seeded"].frame,
        "tags": fish.iloc[::2],
        "like": fish.iloc[:900],
        "returns": _two_tables(fish)[1].iloc[::2],
        "fisheries": pd.DataFrame(
            {"fishery": ["net", "line", "trap"], "group": ["mobile", "mobile", "fixed"]}
        ),
        "effort": years.assign(effort=years["year"] - 2000),
        "movement": natmort.movement(fish),
        "lorenzen fit": natmort.fit(fish, growth=GROWTH, reporting=0.58, m="lorenzen", f=1),
        "catch": years.merge(pd.DataFrame({"fishery": ["net", "line"], "catch": 5}), how="cross"),
        "corrections": natmort.conditions(fish, draws=20),
        "prior": natmort.prior(max_age=5),
        "other_m": pd.DataFrame({"age": [1, 2, 3], "m": [2, 1.5, 1.4]}),
        "score_m": pd.DataFrame({"age": [0, 2], "m": [2, 1]}),
        "sex_ratio": pd.DataFrame({"age": [1, 2, 3], "females": [50, 45, 40], "total": 100}),
        "f_at_age": pd.DataFrame({"age": [0, 2], "f": [0.5, 1]}),
        "assessment": control.parent,
        "movement assessment": _with_two_areas(control.parent, folder / "areas"),
        "movement effort": years.merge(
            pd.DataFrame({"region": [6, 7, 8], "effort": [1, 2, 4]}), how="cross"
        ),
        "reporting tags": ocean.tables["seeded"].frame.iloc[::2],
        "into": control,
        "data": control.with_name("data.ss"),
    }


def _with_two_areas(model, folder):
    shutil.copytree(model, folder)
    data = (folder / "data.ss").read_text().replace("3 1 1 1 0 INDEX", "1 -1 2 1 0 LINE")
    (folder / "data.ss").write_text(re.sub(r" 1(\n2\n1 -1)", r" 2\1", data))
    control = (folder / "control.ss").read_text()
    (folder / "control.ss").write_text(control.replace("1 1 1 0\n", "1 1 1 0\n0\n", 1))
    return folder


def runs_that_work(files):
    """A bare run leaves most settings with nothing to act on, and a fuller one gives them some."""
    tags = {"tags": files["fish"]}
    bare = tags | {"reporting": 0.58, "m": 1, "f": 1}
    trial = {"releases": 800, "events": 10, "m": 1, "f": 1, "replicates": 2, "workers": 1}
    return {
        "describe": [tags],
        "fit": [bare, bare | SIZED, bare | SIZED | {"model": "brownie"}],
        "compare": [bare | {"vary": ["follow=2y", "follow=3y"], "workers": 1}],
        "growth": [tags],
        "shedding": [tags],
        "reporting": [{"tags": files["seeded"]}],
        "conditions": [tags | {"draws": 20, "min_best": 100}],
        "movement": [tags],
        "prior": [{"max_age": 6}, {"max_age": 6, "shape": "two-stage", **LIFE}],
        "cohort": [tags | {"growth": GROWTH, "reporting": 0.58, "breaks": "1,1.5,2"}],
        "simulate": [{"releases": 1000, "events": 10}],
        "validate": [trial],
        "power": [trial],
        "export": [{"result": 0.4, "to": "ss3"}],
        "impact": [{"results": 0.4, "selectivity": "knife-edge:age=1", **LIFE}],
    }


def company(command, name, files):
    """What to change in a command's last run so that this setting can act. None drops a setting."""
    fish = files["frame"]
    return (
        _for_reading(command, name, files)
        or _of_one_command(command, files).get(name)
        or {
            **{
                f"{loss}_se": {loss: 0.1} for loss in ("shedding", "shedding_rate", "tag_mortality")
            },
            **_each(("maturity", "weight", "first_mature"), SIZED | LIFE | _TWO_STAGE),
            **_each(("mixing_test", "max_mixing"), {"mixing": "auto"}),
            **_each(("replicates", "resample", "seed"), _BOOTSTRAP),
            "hooking_mortality": {"tags": _with_fates(fish)},
            "hooking_mortality_se": {"tags": _with_fates(fish), "hooking_mortality": 0.1},
            "assessment": SIZED | {"growth": None},
            "effort": {"f": "effort"},
            **_each(("female_growth", "male_growth"), _BY_SEX),
            "sex_codes": _BY_SEX | {"sex_codes": "male,female"},
            "selectivity": SIZED | {"f": 1, "model": None},
            "defaults": SIZED | {"m": None, "f": None, "model": None},
            "length_at_age": _BY_AGE | {"growth": "80.3,0.848"},
            "age_unit": _BY_AGE | {"growth": _LENGTHS_AT_AGE},
            "age_classes": _BY_AGE,
            "split": {"m": "period"},
            "split_by": {"m": "period", "split": "2007"},
            "adult_length": SIZED | {"prior": files["prior"]},
            "transition_sd": SIZED | {"model": "brownie"},
            "follow": {"vary": "substeps=1"},
            "bootstrap_replicates": {"intervals": "bootstrap", "bootstrap_replicates": 21},
        }.get(name, SIZED)
    )


_TWO_STAGE = {"m": "two-stage", "model": None}
_BY_SEX = SIZED | {"model": None, "female_growth": "85,0.7,0", "male_growth": "70,0.9,0"}
_BY_AGE = {"growth": GROWTH, "m": "age", "f": 1, "classes": None, "model": None}
_BOOTSTRAP = {"intervals": "bootstrap", "replicates": 20, "m": 1, "f": 1, "model": None}
_AGES = np.arange(1.0, 13)
_LENGTHS_AT_AGE = pd.DataFrame({"age": _AGES, "length": 80 * (1 - np.exp(-0.3 * (_AGES + 0.5)))})


def _each(names, changes):
    return dict.fromkeys(names, changes)


def _with_fates(fish):
    fates = pd.Series(np.where(fish.index % 3, "harvested", "released"), fish.index)
    return fish.assign(fate=fates.where(fish["recapture_date"].notna()))


def _of_one_command(command, files):
    fish, sexes = files["frame"], files["sex_ratio"]
    if command in ("export", "impact"):
        source = "result" if command == "export" else "results"
        by_size = {source: natmort.load(Path(__file__).parents[1] / "released/format-1")}
        by_sex = pd.DataFrame({"sex": ["female", "male"], "age": 1, "m": [0.4, 0.5]})
        return {
            "where": {source: by_sex},
            "growth": by_size | {"growth": GROWTH},
            "length_at_age": by_size | {"growth": "80.3,0.848"},
            "age_unit": {source: files["other_m"]},
            "smallest_fish": by_size,
            "growth_se": {source: files["lorenzen fit"], "growth": GROWTH},
            "years": {"to": "sam", "ages": "1:3:1", "years": "2001-2003"},
            "model_year_months": dict.fromkeys(LIFE if command == "impact" else ())
            | {"assessment": files["assessment"]},
            "form": {
                source: natmort.prior(max_age=6, shape="length-inverse", **LIFE),
                "form": "vector",
            },
            "data": {"into": files["into"], "data": files["fish"]},
            "stock": {"maturity": None},
            "assessment": dict.fromkeys(LIFE) if command == "impact" else {},
            "small": {"selectivity": _TWO_FISHERIES, "f": ["a=0.2", "b=0.2"]},
        }
    if command == "prior":
        return {
            **_each(("scale_ages", "reference_age"), {"shape": "lorenzen"}),
            "assessment": dict.fromkeys(LIFE),
            "model_year_months": dict.fromkeys(LIFE) | {"assessment": files["assessment"]},
            "length_at_age": {"growth": "80.3,0.848"},
            "age_unit": {"growth": _LENGTHS_AT_AGE},
        }
    if command == "reporting":
        rewards = {"tags": fish.assign(reward=np.resize([0, 20, 100], len(fish)))}
        ratios = {"tags": fish, "catch": files["catch"]}
        third = (
            fish["fishery"]
            .astype(object)
            .mask(fish["fishery"].notna() & (fish.index % 3 == 0), "trap")
        )
        traps = files["catch"].drop_duplicates("year").assign(fishery="trap")
        return {
            **_each(("reference", "mixing_quarters"), ratios),
            "method": ratios | {"method": "seeded"},
            "fisheries": {
                "tags": fish.assign(fishery=third),
                "catch": pd.concat([files["catch"], traps]),
            },
            "catch": {"tags": fish},
            "high_reward": rewards | {"high_reward": "20"},
            "standard_reward": rewards | {"high_reward": "100", "standard_reward": "20"},
        }
    if command == "movement":
        fleets = fish.astype({"region": str, "fishery": object}).replace(
            {"region": {"6": "1", "7": "2"}, "fishery": {"net": "1", "line": "2"}}
        )
        moving = natmort.simulate(
            ocean="moving", releases=1200, events=6, release_years=1, return_years=1
        )
        return {
            **_each(("sea", "square"), {"tags": moving.tables["fish"].frame, "square": 1000}),
            "assessment": {"tags": fleets.drop(columns="recapture_region")},
        }
    if command == "conditions":
        stations = fish.assign(station=np.resize(["bow", "stern"], len(fish)))
        return {"experience_cap": {"experience": True}, "station_by_vessel": {"tags": stations}}
    if command == "cohort":
        by_length = sexes.assign(age=[45, 55, 65]).rename(columns={"age": "length"})
        return {
            **_each(("sex_ratio_weight", "sex_ratio_range"), {"sex_ratio": sexes}),
            "m": {"breaks": None},
            "assessment": {"growth": None},
            "length_at_age": {"growth": "80.3,0.848"},
            "age_unit": {"growth": _LENGTHS_AT_AGE},
            "linf_sd": {"sex_ratio": by_length},
            "age_from": {"tags": fish.assign(release_age=1.1), "age_from": "length"},
            "sex_codes": {"by": "sex", "sex_codes": "male,female"},
        }
    if command == "simulate":
        of_places = "patchiness aim school_months fished_share drift home_range diffusion_power"
        power = {"m": "1.5", "m_at": "50"}
        return {
            **_each(of_places.split(), {"diffusion": 9000, "school_months": 1}),
            **_each(("release_ages", "rates_by"), {"growth": GROWTH, "m": "1", "f": "1"}),
            **_each(("split", "split_by"), {"m_change": 2, "split": 2007}),
            **_each(("m_change", "f_change"), {"split": 2008}),
            "m_power": power,
            "m_step": {"m_at": "30,40,50,60,70"},
            "female_share": {"sexed": True},
            "unknown_fate": {"released_alive": 0.5},
            "length_error": {"measured": 1},
            "handling_loss": {"taggers": 3},
            "sex_samples": {"release_ages": "1,2", "growth": GROWTH},
            "like": {"releases": None, "events": None},
        }
    if command in ("validate", "power"):
        by_age = _BY_AGE | {"truth": {"m": 1, "f": 1, "growth": GROWTH}}
        return {
            "resample": {"intervals": "bootstrap", "bootstrap_replicates": 20},
            "length_at_age": by_age | {"growth": "80.3,0.848"},
            "age_unit": by_age | {"growth": _LENGTHS_AT_AGE},
            "age_classes": by_age,
            **_each(("female_growth", "male_growth"), _BY_SEX | {"truth": {"sexed": True}}),
            "movement": {"truth": ["ocean=moving", "release_years=1", "return_years=1"]},
        }
    return {}


_TWO_FISHERIES = pd.DataFrame(
    {"fishery": list("aabb"), "age": [0, 2] * 2, "selectivity": [1, 0, 0, 1]}
)
OF_TABLES = ("column", "sheet", "date_order", "length_unit", "decimal", "encoding")
OF_TAGS = ("returns", "returns_sheet", *sorted(_OF_SS3), "programme", "region", "years")
OF_TAGS += ("species", "box", "where", "exclude")


def _for_reading(command, name, files):
    """The command's main table, in a form that it cannot read well without this setting."""
    setting, table, more = "tags", files["frame"], {}
    if command in ("prior", "export", "impact"):
        setting = {"prior": "growth", "export": "result", "impact": "results"}[command]
        table = _LENGTHS_AT_AGE.assign(other=_LENGTHS_AT_AGE["length"] * 1.1, weight=1 + 1 / _AGES)
        if command != "prior":
            table = table.drop(columns="age").assign(m=0.5 + 1 / _AGES)
            more = {"growth": GROWTH}
        if name not in OF_TABLES:
            return None
    elif name not in (*OF_TABLES, *OF_TAGS):
        return None
    elif command == "simulate":
        setting, more = "like", {"releases": None, "events": None}
        # A wrong decimal mark makes a thousand fish of each.
        table = table.iloc[::10] if name == "decimal" else table
    elif command == "reporting":
        more = {"catch": files["catch"]}
    path = files["folder"] / f"{command}-{name}"
    if name == "sheet":
        table = _workbook(table, path)
    elif name in ("returns", "returns_sheet"):
        table, returns = _two_tables(table)
        more["returns"] = returns if name == "returns" else _workbook(returns, path)

    elif name in ("date_order", "decimal", "encoding"):
        dates = {x: pd.to_datetime(table[x]) for x in table if x.endswith("_date")}
        form = {"sep": ";", "decimal": ",", "date_format": "%d/%m/%Y", "encoding": "cp1252"}
        # Three decimals could as well be thousands.
        table = table.assign(**dates, vessel="Réunion")
        if name == "decimal" and dates:
            whole = table.select_dtypes(float).round().astype("Int64")
            table = table.assign(**whole, count=1.0).drop(columns="tag_id")
        table.to_csv(table := path.with_suffix(".csv"), index=False, float_format="%.3f", **form)
        more[name] = {"date_order": "mdy", "decimal": "point", "encoding": "ascii"}[name]
    elif name == "species":
        table = table.assign(species=np.resize(["SKJ", "SKJ", "YFT"], len(table)))
    elif name == "length_unit":
        table = table.assign(**{x: table[x] * 10 for x in table if x.endswith("length")})
        more |= {"compare": SIZED, "shedding": {"by": "length"}}.get(command, {})
        if command == "reporting":
            table, more = (
                files["seeded"].assign(length=np.resize([400, 600], 300)),
                {"by": "length"},
            )
    elif name in _OF_SS3:
        table = _stock_synthesis_tags(table, path.with_suffix(".ss"))
        more |= {"model_year_months": 3} if name == "model_start" else {}
        years = pd.DataFrame({"year": [*range(1, 40), *range(1950, 1960)]})
        catch = years.merge(pd.DataFrame({"fishery": [1, 2]}), how="cross")
        catch["catch"] = 5 + catch.index % 7
        more |= {
            "fit": _BY_AGE | {"m": 1, "growth": None},
            "simulate": {"m": "1", "f": "1"},
            "compare": {"m": "year"},
            "reporting": {"catch": catch},
            "movement": {"assessment": files["movement assessment"]},
            "cohort": {"by": "year"},
        }.get(command, {})
    return more | {setting: table}


def _two_tables(fish):
    of_returns = [x for x in fish if x.startswith(("recapture", "fishery", "tags_returned"))]
    returns = fish.dropna(subset="recapture_date")
    return fish.drop(columns=of_returns), returns[["tag_id", *of_returns]]


def _workbook(table, path):
    with pd.ExcelWriter(path.with_suffix(".xlsx")) as book:
        table.iloc[::3].to_excel(book, sheet_name="some", index=False)
        table.iloc[:5].to_excel(book, sheet_name="others", index=False)
    return path.with_suffix(".xlsx")


def _stock_synthesis_tags(fish, path):
    """A release group for each event, and a model year for each quarter."""
    released, returned = (
        (dates.dt.year - 2005) * 4 + dates.dt.quarter
        for dates in (pd.to_datetime(fish[x]) for x in ("release_date", "recapture_date"))
    )
    group = fish["event"].factorize()[0] + 1
    groups = released.groupby(group).agg(["min", "size"])
    gear = (fish["fishery"] == "net") + 1
    returns = returned.groupby([group, returned, gear]).size()
    lines = ["#V3.30", "1 # styr", "30 # endyr", "1 # seasons", 12, "2 1 1 20 1 2", "1 # do_tags"]
    lines += [len(groups), len(returns), "1 20"]
    lines += [f"{n} 1 {year} 1 {year} 0 4 {count}" for n, year, count in groups.itertuples()]
    lines += [f"{n} {year:.0f} 1 {fleet} {count}" for (n, year, fleet), count in returns.items()]
    path.write_text("\n".join(map(str, [*lines, 0, 0, 999])))
    return path
