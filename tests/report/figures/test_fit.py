"""The figures of `fit` and `compare` draw the numbers of their tables."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.markers import CARETDOWN, CARETUP

import natmort
from natmort.inference.result import estimates_table
from natmort.report.figures import rates, render, style

FIT = {"classes": [41, 51, 61], "growth": "80.3,0.848", "reporting": 0.58}
ALWAYS = [
    "m", "f", "f-by-time", "selectivity", "returns-by-liberty", "returns-by-release-size",
    "returns-by-release-time", "residuals", "quantile-residuals", "rests-on", "influence",
]  # fmt: skip


@pytest.fixture(scope="module")
def fish():
    fisheries = {"purse seine": "0.8", "longline": "0.2"}
    made = natmort.simulate(releases=20000, events=16, programmes="A,B", fishery_f=fisheries)
    return made.tables["fish"].frame


@pytest.fixture(scope="module")
def saved(fish, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    natmort.fit(fish, **FIT, out=folder)
    return folder


def drawn(figure, label):
    (line,) = [line for line in figure.axes[0].lines if line.get_label() == label]
    return line.get_ydata()


def points(figure):
    """The heights of the markers from left to right, and which are hollow."""
    found = sorted(
        (x, y, line.get_markerfacecolor() == "white")
        for line in figure.axes[0].lines
        if line.get_marker() in style.MARKERS
        for x, y in line.get_xydata()
    )
    return [y for _, y, _ in found], [hollow for *_, hollow in found]


def assert_legible(figure):
    """Nothing leaves the figure, and no two names along the x axis overlap."""
    with render.styled():
        renderer = FigureCanvasAgg(figure).get_renderer()
        box = figure.get_tightbbox(renderer)
        names = [text.get_window_extent(renderer) for text in figure.axes[0].get_xticklabels()]
    assert min(box.x0, box.y0) > -0.01
    assert np.all(np.array([box.x1, box.y1]) < figure.get_size_inches() + 0.01)
    assert all(names[n].x1 < names[n + 1].x0 for n in range(len(names) - 1))


def test_each_figure_is_saved_twice_with_a_caption_and_units(saved):
    result = natmort.load(saved)
    plates = render.plates_of(result)
    assert [plate.name for plate in plates if plate.name != "returns-by-time"] == ALWAYS
    for plate in plates:
        assert plate.caption.endswith(".")
        assert (saved / "figures" / f"{plate.name}.png").read_bytes().startswith(b"\x89PNG")
        words = " ".join(
            ElementTree.parse(saved / "figures" / f"{plate.name}.svg").getroot().itertext()
        )
        units = ("per year", "years", "cm", "number", "sd", "standard errors")
        assert any(f"({unit})" in words for unit in units)
    assert (saved / "report.html").stat().st_size < 3e6


def test_m_is_drawn_as_estimated_and_flagged_rows_are_hollow(saved):
    result = natmort.load(saved)
    result.estimates.loc[1, "flag"] = "in doubt"
    m = result.estimates.query("quantity == 'M'")
    heights, hollow = points(result.plot())
    assert heights == m["estimate"].tolist()
    assert hollow == (m["flag"] != "").tolist()
    assert any(hollow)
    intervals = result.plot().axes[0].lines[0].get_ydata().reshape(-1, 3)[:, :2]
    assert intervals.tolist() == m[["lower", "upper"]].to_numpy().tolist()


def test_returns_add_up_to_those_of_the_fit(saved):
    result = natmort.load(saved)
    by_liberty = result.plot("returns-by-liberty")
    assert np.nansum(drawn(by_liberty, "Observed")) == result.returned
    assert by_liberty.axes[0].get_yscale() == "log"
    mixed = pd.read_csv(saved / "fitted.csv").query("not mixing")
    for name in ("returns-by-release-size", "returns-by-release-time"):
        assert drawn(result.plot(name), "Expected").sum() == pytest.approx(mixed["expected"].sum())
    sizes = result.plot("returns-by-release-size").axes[0].get_xticklabels()
    labels = [text.get_text() for text in sizes]
    assert len(labels) == mixed["release_class"].nunique()
    assert (labels[0][0], labels[-1][0]) == ("<", "≥")


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ({"model": "brownie", "m": "size:programme"}, ["transition", "m-ratio"]),
        (
            {"mixing": "auto", "max_mixing": "2q", "f": "size+fishery"},
            ["mixing", "returns-by-fishery"],
        ),
        ({"m": "power", "profile": "reporting=0.5,0.7"}, ["m", "profile", "profile-m"]),
        ({"m": "1", "f": "time", "step": "year", "mixing": 0}, ["m", "f-by-time", "residuals"]),
    ],
)
def test_other_fits_add_their_own_figures(fish, settings, names):
    result = natmort.fit(fish, **FIT | settings)
    for name in names:
        assert_legible(result.plot(name))


def test_tags_stand_beside_the_prior(fish):
    result = natmort.fit(fish, **FIT, prior=natmort.prior(max_age=4))
    heights, _ = points(result.plot("prior"))
    assert heights[1] == pytest.approx(5.4 / 4)
    assert min(heights[:2]) < heights[2] < max(heights[:2])


def test_a_comparison_draws_its_ranking(fish):
    result = natmort.compare(fish, **FIT, vary={"m": ["1", "size", "size:programme"]}, workers=1)
    ranking = result.plot("models")
    deltas = ranking.axes[0].collections[-1].get_offsets()[:, 0].tolist()
    assert deltas == sorted(result.tables["models"].frame["delta_qaic"])
    for figure in (result.plot(), ranking, result.plot("m-by-model")):
        assert_legible(figure)


def test_nine_classes_four_long_names_and_a_vast_interval_stay_legible():
    edges = [31, 41, 51, 61, 71, 81, 91, 101]
    classes = ["under 31", *(f"{edge} to {edge + 10}" for edge in edges[:-1]), "101 and over"]
    rows = estimates_table(
        {"quantity": "M", "size_class": size, "programme": f"{n} Regional Tuna Tagging Project"}
        | {"estimate": 1.0, "lower": 0.5, "upper": 2.0}
        for n in range(4)
        for size in classes
    )
    rows.loc[3, ["estimate", "lower", "upper"]] = 1e-6, 0.0, np.inf
    with render.styled():
        plate = style.Plate("m", "", lambda figure: rates.rate_figure(rows, "M", figure))
        figure = render.draw(plate, Figure())
    axes = figure.axes[0]
    assert_legible(figure)
    assert len(axes.get_xticklabels()) == 9
    assert 0.01 < axes.get_ylim()[0] < 0.5 < 2 < axes.get_ylim()[1] < 100
    assert {CARETDOWN, CARETUP} <= {line.get_marker() for line in axes.lines}
    assert [text.get_text().strip() for text in axes.texts] == ["1e-06"]
    assert "arrowhead" in rates.rate_caption(rows, "M")


def test_a_notebook_shows_the_table_and_the_plot(saved):
    result = natmort.load(saved)
    assert f">{result.estimates['estimate'][0]:.2f}</td>" in result._repr_html_()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(natmort.InputError, match="did you mean 'residuals'"):
        result.plot("residual")
