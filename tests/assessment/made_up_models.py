"""Small Stock Synthesis models that the real program runs, and M to export into them."""

import math
from dataclasses import dataclass
from functools import cache

import natmort

OLDEST, YEARS = 8, range(1991, 1999)
SEASONS = {"year": "12", "halves": "6 6", "uneven": "3 4 5", "quarters-as-years": "3"}
SETTLEMENTS = {"january": [(1, 0)], "july": [(7, 0)], "age-1": [(1, 1)], "twice": [(1, 0), (7, 0)]}
# The model, its settings, and its parameters after the two lengths and K.
GROWTH = {
    "linf": (1, "0 999 -999 0", []),
    "two-lengths": (1, "1.5 7 0.4 0", []),
    "richards": (2, "0 8 -998 0", [0.6]),
    "k-by-age": (3, "1 999 -999 0\n2\n2 4", [0.7, 1.3]),
}
# By natM_type: its setup, and its parameters.
M_TYPES = {
    "0": ("0", [0.25]),
    "1": ("1\n2\n1 4.5", [0.6, 0.25]),
    "2": ("2\n5", [0.25]),
    "2-young": ("2\n0", [0.25]),
    "3": ("3", []),
    "4": ("4", []),
    "5": ("5\n1", [0.5, -1.5, 35, 0.25]),
    "5-own": ("5\n3", [0.5, -1.5, 35, 0.25, 40, -0.5]),
    "6": ("6\n3\n7", [0.25]),
    "6-beyond": ("6\n4\n11", [0.25]),
}
# The seven fields of variation in time, and the short lines that they need.
IN_TIME = {
    "none": ("0 0 0 0 0 0 0", []),
    "block-times": ("0 0 0 0 0 1 0", [0.3, -0.2]),
    "block-plus": ("0 0 0 0 0 1 1", [0.05, -0.04]),
    "block-value": ("0 0 0 0 0 1 2", [0.18, 0.31]),
    "block-steps": ("0 0 0 0 0 1 3", [0.05, 0.03]),
    "trend-offset": ("0 0 0 0 0 -1 0", [0.4, 0.2, 2]),
    "trend-value": ("0 0 0 0 0 -2 0", [0.33, 1995, 2]),
    "trend-share": ("0 0 0 0 0 -3 0", [0.6, 0.5, 2]),
    "deviations": ("0 1 1992 1997 5 0 0", [0.2, 0]),
}


def line(value, low=-99, high=999, phase=-2, rest="0 0 0 0 0 0 0"):
    return f"{low} {high} {value} 0 9 0 {phase} {rest}".strip()


@dataclass(frozen=True)
class MadeUp:
    m_type: str = "0"
    offsets: int = 1
    sexes: int = 1
    patterns: int = 1
    seasons: str = "year"
    settlement: str = "january"
    growth: str = "linf"
    in_time: str = "none"
    # Whether the males' M is fixed at 0, which copies the females'.
    mirrored: bool = False
    predator: bool = False
    reads_par: bool = False

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        options = "0 0 0 1 1 0 10 0 1 0 -1 -1 0 0.0001 0 1 1 1 4 1 0 0 0 -1 1"
        texts = {
            "starter": f"data.ss\ncontrol.ss\n{self.reads_par:d}\n0\n1\n{options}\n3.30",
            "forecast": f"0 1 0.4 0.4\n{'0 ' * 10}\n1\n-1",
            "data": self._data(),
            "control": self._control(),
        }
        for name, text in texts.items():
            (folder / f"{name}.ss").write_text(f"# Made up\n{text}\n")
        return folder / "control.ss"

    def _data(self):
        months, fleets = SEASONS[self.seasons], 2 + self.predator
        lines = [f"{YEARS[0]} {YEARS[-1]}", f"{len(months.split())} {months}", "2 1"]
        lines += [f"{self.sexes} {OLDEST} 1", fleets, "1 -1 1 1 0 TRAWL", "3 1 1 1 0 INDEX"]
        lines += ["4 -1 1 1 0 SHARKS"] * self.predator
        lines += [*(f"{year} 1 1 20 0.1" for year in YEARS), "-9999 0 0 0 0"]
        lines += [*(f"{fleet + 1} 1 0 0" for fleet in range(fleets)), "1993 1 2 70 0.3"]
        lines += ["-9999 0 0 0 0", "0 0", "2 4 8 128", "0 0 0 0 0", "0 # do_tags", "0 0", 999]
        return "\n".join(map(str, lines))

    def _control(self):
        events = [
            f"{pattern + 1} {month} 1 {age}"
            for pattern in range(self.patterns)
            for month, age in SETTLEMENTS[self.settlement]
        ]
        setup, m = M_TYPES[self.m_type]
        model, settings, _ = GROWTH[self.growth]
        morphs, fleets = self.sexes * self.patterns, 2 + self.predator
        lines = [0, f"{self.patterns} 1", f"{3 if len(events) > 1 else 4} 1 {len(events)} 0"]
        lines += [*events, "1\n2\n1993 1994 1996 1998", "1 1 1 1 1 1"]
        lines += [setup.replace("\n", " # natM_type\n", 1) if "\n" in setup else setup]
        for morph in range(0 if m else morphs):
            lines += [
                " ".join(f"{0.2 + 0.05 * morph + 0.6 / (1 + a):.3f}" for a in range(OLDEST + 1))
            ]
        lines += [model, settings, "0 0", 1, "1 1", 0, self.offsets]
        for morph in range(morphs):
            lines += self._morph(morph)
        lines += [line(0)] * len(events) * (len(events) > 1)
        lines += [line(1, 0.1, 9), *[line(0.5, 0.01, 0.99)] * self.patterns]
        lines += [line(0.15, 0, 2)] * self.predator
        lines += [line(value, high=9999, rest="") for value in IN_TIME[self.in_time][1]]
        lines += ["0 " * 10, "3 0 0", line(9, 2, 25, 1), line(0.7, 0.2, 1), line(0.4), line(0)]
        lines += [line(0), "0 1991 1998 -1 0", "0.1 -1991", "3 3 4", "2 1 0 0 0 1"]
        lines += ["-9999 0 0 0 0 0", line(0), *["0 0 0 0"] * 2 * fleets, "0 0", "-9999 1 0"]
        return "\n".join(map(str, [*lines, "1 1", "-9999 1 1 1 1", 0, 999]))

    def _morph(self, morph):
        m, extra = list(M_TYPES[self.m_type][1]), GROWTH[self.growth][2]
        growth = [18, 90, 1.2 if self.seasons == "quarters-as-years" else 0.35, *extra]
        level = 3 if self.m_type[0] == "5" else 0
        if self.offsets == 3:
            m[1:] = [-0.4] * (len(m) - 1) if m else []
        if morph and self.offsets > 1:
            m, growth = [0.1 * (place == level) for place in range(len(m))], [0, -0.1, 0.1]
            growth += [0] if self.growth == "richards" else extra
        elif morph:
            m = [value * (1.2 if place == level else 1) for place, value in enumerate(m)]
            growth[1] = 80
        male = morph >= self.patterns
        lines = [line(0 if self.mirrored and male else value) for value in m]
        if m and not morph:
            lines[level] = line(
                m[level], *((0.1, 0.7) if m[level] > 0 else (-9, 9)), rest=IN_TIME[self.in_time][0]
            )
        spread = (
            [0.1, 0 if self.offsets == 3 else 0.1] if not morph or self.offsets == 1 else [0, 0]
        )
        body = [2e-5, 3] + ([] if male else [50, -0.25, 1, 0])
        return lines + [line(value) for value in (*growth, *spread, *body)]


@cache
def source(name, quarterly=False):
    """An M to export. The growth is the models' own."""
    years = 0.25 if quarterly else 1
    growth = "90,1.2,-0.186" if quarterly else "90,0.35,-0.6376"
    curves = {"max_age": 12, "growth": growth}
    adults = {"maturity": "logistic:l50=50,slope=0.25", "weight": "2e-5,3"}
    priors = {
        "adult": {"max_age": 12},
        "by-sex": {"max_age": "female=10,male=15"},
        "two-stage": curves | adults | {"shape": "two-stage"},
        "at-age": curves | {"shape": "length-inverse", "reference_age": 4 * years},
        "over-ages": curves | {"shape": "length-inverse", "scale_ages": (2 * years, 6 * years)},
    }
    return 0.42 if name == "number" else natmort.prior(**priors[name])


def write_ss3_report(folder, m=0.25, linf=90):
    """For the plainest model. F is 0.3, on fish from age 2 until 1995 and from age 3 after that."""

    def by_age(start, values):
        return " ".join(map(str, [start, *values]))

    ages = range(OLDEST + 1)
    f = {year: [0.3 * (age >= 2 + (year >= 1995)) for age in ages] for year in YEARS}
    sections = [
        ["Natural_Mortality report:43", by_age("Area Sex Yr Seas Era", ages)]
        + [by_age(f"1 1 {year} 1 TIME", [m] * len(ages)) for year in YEARS],
        ["Biology_at_age_in_endyr report:47", "Seas Morph Sex int_Age Len_Beg"]
        + [f"1 1 1 {age} {linf - (linf - 18) * math.exp(-0.35 * age):.4f}" for age in ages],
        ["AGE_SELEX"] + [by_age(f"Asel2 1 {year} 1 1 1 label", f[year]) for year in (1991, 1995)],
        ["CATCH_AT_AGE report:40", by_age("Fleet Type Yr Era", ages)]
        + [by_age(f"1 dead {year} TIME", f[year]) for year in YEARS],
    ]
    for number, fished in (1, 0), (2, 1):
        rows = [by_age(f"1 {x}", [*(m + fished * own for own in f[x][:-1]), "_"]) for x in YEARS]
        sections.append([f"Z_AT_AGE_Annual_{number}", by_age("Sex Yr", ages), *rows])
    text = "".join("\n".join(lines) + "\n\n" for lines in sections)
    (folder / "Report.sso").write_text(f"Control_File: control.ss\n\n{text}")
