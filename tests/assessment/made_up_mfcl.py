"""Small MULTIFAN-CL models that the real program runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import natmort

N_AGES, YEARS, MONTHS = 12, range(2000, 2006), (2, 5, 8, 11)
# Stop at once, write the report, and give each fishery a spline for selectivity.
EVALUATE = "1 1 1 1 50 20 1 190 1\n-999 26 2 -999 57 3 -999 61 3"
# The triplets for each form of M, and the start of row 5 of age_pars.
M_FORMS = {
    "scalar": ("2 109 0", []),
    "scalar-shared": ("2 109 0 2 81 4", []),
    "at-age": ("2 109 1", [-1 - 0.05 * age for age in range(N_AGES)]),
    "spline": ("2 109 2 1 121 4", [-0.8, -1.5, -1.7, -1.4]),
    "spline-shared": ("2 109 2 1 121 3 1 122 4", [-0.8, -1.5, -1.7]),
    "lorenzen": ("2 109 3", [-2, -0.8]),
}
# The triplets for each kind of growth.
GROWTH = {"plain": "", "offsets": "1 173 3", "richards": "1 226 1", "richards-2": "1 226 2"}


def row(values, count=N_AGES):
    return " ".join(map(str, [*values, *[0] * (count - len(values))]))


@dataclass(frozen=True)
class MadeUpMfcl:
    m_form: str = "scalar"
    growth: str = "plain"
    steps_a_year: int = 4
    more_flags: str = ""
    groups: int = 0

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        flags = f"{M_FORMS[self.m_form][0]}\n{GROWTH[self.growth]}\n{self.more_flags}"
        script = (
            "mfclo64 x.frq x.ini 00.par -makepar\n"
            f"mfclo64 x.frq 00.par 01.par -file - <<END\n{EVALUATE}\n{flags}\nEND\n"
        )
        for name, text in {"x.ini": self._ini(), "x.frq": self._frq(), "doitall": script}.items():
            (folder / name).write_text(text)
        return folder / "x.ini"

    def _ini(self):
        deviations = [0.4, 0.2, 0.1, 0, 0, -0.1, -0.1, -0.1, 0, 0, 0.1, 0.2]
        rows = [[], deviations, [2, -1.5], [], M_FORMS[self.m_form][1], *[[]] * 5]
        sections = {
            "ini version number": 1005,
            "number of age classes": N_AGES,
            "region flags": "0\n" * 10,
            "maturity at age": row([0.01, 0.1, 0.5, *[1] * 9]),
            "natural mortality (per year)": 0.2,
            "movement map": 1,
            "diffusion coffs": 0,
            "age_pars": "\n".join(map(row, rows)),
            "recruitment distribution by region": 1,
            "maturity at length": "0 0 0 0.1 0.4 0.8 1 1 0.9 0.7",
            "The von Bertalanffy parameters": "25 10 60\n100 70 150\n0.22 0 1",
            "Richards": 0.4,
            "Length-weight parameters": "2e-05 3",
            "sv(29)": 0.75,
            "Generic SD of length at age": "5 1 9",
            "Length-dependent SD": "0.3 -1 1",
            "The number of mean constraints": 0,
        }
        return as_text(sections)

    def _frq(self):
        lengths = "4 20 35 30 22 15 9 6 3 1"
        records = [
            f"{year} {month} 1 {fishery} {1000 * fishery} 10 1 {lengths}"
            for year in YEARS
            for month in MONTHS
            for fishery in (1, 2)
        ]
        lines = [
            f"1 2 1 {self.groups} {YEARS[0]} 0 0 {self.steps_a_year} 2 6",
            1,
            "1 1",
            *["0 0"] * 5,
        ]
        lines += [row([1] * self.steps_a_year, 0), "1 5", f"{len(records)} 10 20 10 1 0 0 0 0"]
        return "\n".join(map(str, ["# Made up", *lines, "0 -1", *records, ""]))


def source(name, ini):
    """An M to export."""
    curves = {"max_age": 8, "assessment": ini}
    if name == "number":
        return 0.42
    if name == "table":
        lengths = [10, 35, 50, 70, 90]
        return pd.DataFrame({"length": lengths, "m": [1.6, 1.1, 0.8, 0.6, 0.5], "se": 0.15})
    if name == "inverse":
        return natmort.prior(**curves, shape="length-inverse", reference_age=3)
    return natmort.prior(**curves, shape="two-stage", maturity="logistic:l50=60,slope=0.2")


def write_par(folder, flags=None, maturity=(0.01, 0.1, 0.5, *[1] * 9)):
    """The sections that natmort reads of a fitted model, with an M of 0.3 a step."""

    def of_kind(kind, count, usual=()):
        given = dict(usual) | {n: x for (own, n), x in (flags or {}).items() if own == kind}
        return row([given.get(number + 1, 0) for number in range(count)], 0)

    spline = {26: 2, 57: 3, 61: 3}
    sections = {
        "The parest_flags": of_kind(1, 400),
        "The number of age classes": N_AGES,
        "age flags": of_kind(2, 200),
        "fish flags": "\n".join(of_kind(-fishery, 100, spline) for fishery in (1, 2)),
        "percent maturity": row(maturity),
        "fishery selectivity": f"{row([0, -1, -4])}\n{row([-5, -1, 0])}",
        "natural mortality coefficient": 0.3,
        "age-class related parameters (age_pars)": "\n".join([row([])] * 10),
        "The von Bertalanffy parameters": "25 10 60\n100 70 150\n0.22 0 1",
        "Seasonal growth parameters": row([*[0] * 26, 2e-5, 3, 0.62], 30),
    }
    (folder / "03.par").write_text(as_text(sections))


def write_report(folder, lengths, m=0.3, f=0.05):
    """With two fisheries that catch the young and the old."""
    sections = {
        "Number of fisheries": 2,
        "Mean lengths at age": row(lengths),
        "Natural mortality at age": row([m] * N_AGES),
        "Selectivity by age class (across) and fishery (down)": (
            f"{row([1] * 4)}\n{row([0] * 4 + [1] * 8)}"
        ),
        "Fishing mortality by age class (across) and year (down)": "\n".join(
            row([level] * N_AGES) for level in [9 * f] * 12 + [f] * 12
        ),
        "F multiplier at MSY": 1.5,
    }
    (folder / "plot-03.par.rep").write_text(as_text(sections))


def write_tags(folder, m=0.5, f=0.4, reporting=0.7):
    """Three release groups, with the returns that are expected of them."""
    groups = []
    for year in YEARS[:3]:
        returns = []
        for later in range(10):
            caught = 2000 * f / (m + f) * -np.expm1(-(m + f) / 4) * np.exp(-(m + f) * later / 4)
            when = f"{year + later // 4} {MONTHS[later % 4]}"
            returns.append(f"45 {1 + later % 2} {when} {round(caught * reporting)}")
        groups += [f"1 {year} 2", "0 0 2000 0 0 0 0 0 0 0", *returns]
    (folder / "x.tag").write_text("\n".join(["3 20 10 10", "10 10 10", *groups, ""]))


def as_text(sections):
    return "".join(f"# {name}\n{text}\n" for name, text in sections.items())
