"""A known shape of F, from a curve, a table or arrays."""

import pickle

import numpy as np
import pandas as pd
import pytest

from natmort.biology.growth import VonBertalanffy
from natmort.data.reading import Reading
from natmort.errors import InputError
from natmort.inputs.origin import Origin
from natmort.inputs.selectivity import Selectivity, read_selectivity

GROWTH = VonBertalanffy(100, 0.2, 0)


def read(source):
    table = pd.DataFrame(source) if isinstance(source, dict) else source
    return pickle.loads(pickle.dumps(read_selectivity(table, Reading(age_unit="year"))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("knife-edge:length=40", [0, 1, 1, 1]),
        # Fish are 45.1 cm long at 3 years.
        ("knife-edge:age=3", [0, 0, 1, 1]),
        ("slot:max=56,min=38", [0, 1, 1, 0]),
        ("logistic:l50=40,slope=0.1", 1 / (1 + np.exp([1, 0, -1, -3]))),
        ("dome:peak=40,left=5,right=10", np.exp([-2, 0, -0.5, -4.5])),
    ],
)
def test_a_named_curve_is_the_same_by_length_and_by_age(text, expected):
    lengths = np.array([30, 40 + 1e-9, 50, 70])
    assert read(text).at(GROWTH, lengths=lengths) == pytest.approx(expected)
    ages = -np.log(1 - lengths / 100) / 0.2
    assert read(text).at(GROWTH, ages=ages, fishery="any", year=2001) == pytest.approx(expected)


def test_a_table_by_fishery_and_year_in_any_order_of_rows():
    table = pd.DataFrame(
        [
            *(("line", 2001, 30, 0), ("line", 2001, 50, 1), ("line", 2005, 50, 0.5)),
            *(("net", "-2003", 20, 1), ("net", "-2003", 60, 0), ("all", None, 0, 0.1)),
        ],
        columns=["gear", "year", "length", "sel"],
    )
    for given in (read(table), read(table[::-1])):
        assert given.year_starts == (2001, 2004, 2005)
        line = [given.at(lengths=[20, 40, 90], fishery="Line", year=x) for x in (2004.9, 2030)]
        assert np.array(line).tolist() == [[0, 0.5, 1], [0, 0, 0.5]]
        assert given.at(lengths=30, fishery="net", year=1990) == 0.75
        assert given.at(lengths=30, fishery="trap", year=1990) == 0.1
        with pytest.raises(InputError, match="fishery net for 2004"):
            given.at(lengths=30, fishery="net", year=2004.1)
        with pytest.raises(InputError, match="goes by fishery"):
            given.at(lengths=30, year=2002)


def test_arrays_give_what_their_table_gives():
    ages, values = [1, 2, 4], [0.2, 1, 0.5]
    built = Selectivity.from_arrays("age", ages, [values], Origin("arrays"), fisheries=["a"])
    for given in (built, read({"age": ages, "selectivity": values, "fleet": "a"})):
        assert given.at(ages=[0.5, 1, 3.9, 30], fishery="A").tolist() == [0, 0.2, 1, 0.5]
        with pytest.raises(InputError, match="needs T0"):
            given.at(VonBertalanffy(100, 0.2), lengths=[40])
        with pytest.raises(InputError, match="no selectivity for fishery b"):
            given.at(ages=[1], fishery="b")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("slot:min=56,max=38", "below max"),
        ("dome:peak=50,left=0,right=9", "left .0. must be above zero"),
        ("flat", "slot:min=,max="),
        ({"length": [40, 40], "sel": [1, 0.5]}, "repeated"),
        ({"length": 40, "sel": 1, "year": ["2001-2005", "2004"]}, "hold in 2004"),
        ({"length": 40, "sel": 1, "year": ["early"]}, "not a year"),
        ({"length": [40, 50], "sel": 0}, "every selectivity is 0"),
    ],
)
def test_what_is_unclear_is_refused(source, words):
    with pytest.raises(InputError, match=words):
        read(source)


@pytest.mark.parametrize("text", ["slot:min={}0,max=560", "logistic:l50={}0,slope=0.02"])
def test_millimetres_are_refused_beside_a_growth_curve(text):
    read_selectivity(text.format(4), Reading(), growth=GROWTH)
    with pytest.raises(InputError, match="look like millimetres"):
        read_selectivity(text.format(40), Reading(), growth=GROWTH)
