import base64
import gc
import io
import runpy
import sys
import weakref

import control as ct
import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import zcourse as zc
from zcourse.lessons import catalogue
from zcourse.live import png, still
from zcourse.live.figure import OUR_PAGE, LiveFigure
from zcourse.live.panel import Panel

X = np.linspace(0, 1, 20)


def pixels(figure):
    return np.asarray(Image.open(io.BytesIO(figure.image.value)).convert("RGB")).astype(int)


def line(slope=1.0):
    return {"line": (X, slope * X), "slope squared": slope**2}


@pytest.mark.parametrize("isal", [True, False])
def test_the_png_holds_the_pixels(monkeypatch, isal):
    if not isal:
        monkeypatch.setitem(sys.modules, "isal.isal_zlib", None)
    encode = runpy.run_path(png.__file__)["encode"]
    rgba = np.random.default_rng(0).integers(0, 256, (13, 7, 4), dtype=np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(encode(rgba))), rgba)


def test_only_our_own_page_gets_the_picture_as_an_address(monkeypatch):
    monkeypatch.delenv(OUR_PAGE, raising=False)
    plain = zc.explore(line, slope=(0, 2)).image.get_state()
    monkeypatch.setenv(OUR_PAGE, "1")
    image = zc.explore(line, slope=(0, 2)).image
    assert (plain["format"], image.format) == ("png", "url")
    head, _, body = image.get_state("value")["value"].partition(b",")
    assert head == b"data:image/png;base64"
    assert base64.b64decode(body) == image.value == plain["value"]


def test_a_move_gives_the_picture_that_a_fresh_figure_would():
    moved = zc.explore(line, ylim=(-3, 3), slope=(-2, 2))
    for value in (-2, 0.3, 1.5):
        moved.controls["slope"].value = value
    fresh = zc.explore(lambda slope=1.5: line(slope), ylim=(-3, 3), slope=(-2, 2))
    assert np.array_equal(pixels(moved), pixels(fresh))
    assert moved.shown == {"slope squared": 2.25}
    assert not plt.get_fignums()


def test_axes_hold_still_until_the_curve_would_be_lost():
    figure = zc.explore(line, slope=(0, 10))
    (ax,) = figure.canvas.axes.values()
    home = ax.get_ylim()
    figure.controls["slope"].value = 0.5
    assert ax.get_ylim() == home
    figure.controls["slope"].value = 10
    assert ax.get_ylim()[1] >= 10


def test_wider_tick_labels_stay_in_the_picture():
    figure = zc.explore(line, slope=(-50_000, 10))
    (ax,) = figure.canvas.axes.values()
    figure.controls["slope"].value = -50_000
    assert ax.yaxis.label.get_window_extent().x0 > 0


def two_panels():
    top = Panel("", "top", (0, 1), (-1, 1), title="Title", zoom=20)
    bottom = Panel("x", "bottom", (0, 1), (-1, 1), zoom=20)

    def draw(a, b):
        top.line(X, a * X, "a")
        bottom.line(X, b * X, "b", color="C1")

    sliders = {name: widgets.FloatSlider(min=-1e5, max=1e5) for name in "ab"}
    return LiveFigure(draw, [[top], [bottom]], sliders)


def test_a_rescaled_picture_does_not_depend_on_the_moves_before_it():
    figure, rng = two_panels(), np.random.default_rng(1)
    settings = [dict(zip("ab", pair)) for pair in rng.choice([0.5, -3, 40, -900, 7000], (12, 2))]
    seen = []
    for values in [*settings, *reversed(settings)]:
        figure.jump(values)
        seen.append(figure.image.value)
    assert seen == seen[::-1]


@pytest.mark.parametrize("values", [{}, {"a": 3}, {"a": -9000, "b": 40}])
def test_the_layers_add_up_to_what_matplotlib_draws(values):
    figure = two_panels()
    figure.jump(values)
    for panel in figure.canvas.axes:  # the curves go, and their legends and limits stay
        panel.ylim = panel.view()[1]
        panel.curves[:] = [curve._replace(x=X[:0], y=X[:0]) for curve in panel.curves]
    ours = np.asarray(Image.open(io.BytesIO(figure.canvas.paint())))
    top, bottom = figure.canvas.axes.values()
    assert top.bbox.x0 == pytest.approx(bottom.bbox.x0)
    page = figure.canvas.figure.canvas
    page.draw()
    differ = (ours != np.asarray(page.buffer_rgba())).any(axis=2)[::-1]
    if values.get("a", 0) < -100:  # matplotlib moves the words above and below a narrowed panel
        differ = np.vstack([differ[round(ax.bbox.y0) : round(ax.bbox.y1)] for ax in (top, bottom)])
    assert not differ.any()


def test_rescaling_one_panel_paints_no_other_and_no_legend(monkeypatch):
    figure, painted = two_panels(), []
    top, bottom = figure.canvas.axes.values()
    for artist in (top.yaxis, bottom.yaxis, top.get_legend().get_texts()[0]):
        monkeypatch.setattr(artist, "draw", lambda _, artist=artist: painted.append(artist))
    for a in (3, 0, 3):
        figure.controls["a"].value = a
    assert painted == [top.yaxis]


def test_hold_leaves_a_ghost_and_reset_clears_it():
    figure = zc.explore(line, ylim=(-3, 3), slope=(-2, 2), presets={"Down": {"slope": -2}})
    start = pixels(figure)
    figure.jump(figure.presets["Down"])
    plain = pixels(figure)
    figure.reset()
    figure.hold.click()
    figure.jump(figure.presets["Down"])
    ghost = (pixels(figure) != plain).any(axis=2)
    assert ghost.sum() > 500
    assert not (ghost & (start == 255).all(axis=2)).any()  # only where the old curve was
    figure.reset()
    assert np.array_equal(pixels(figure), start)


def test_an_error_in_drawing_is_raised_and_shown_and_the_figure_goes_on():
    figure = zc.explore(lambda a=1: (X, X * (1 / a)), a=(0, 2, 1))
    with pytest.raises(ZeroDivisionError):
        figure.controls["a"].value = 0
    assert "ZeroDivisionError" in figure.readout.value
    figure.controls["a"].value = 2
    assert "Error" not in figure.readout.value


def test_a_users_text_stays_text():
    figure = zc.explore(lambda a: {"costs $5": (X, X), "<b>": "<script>"}, a=True)
    assert "<script>" not in figure.readout.value
    assert "&lt;script&gt;" in figure.readout.value


def test_a_run_gets_its_measures_and_an_unstable_one_still_draws():
    figure = zc.explore(lambda K=1.5: zc.simulate(ct.tf([1], [1, 0]), K, 200, dt=1), K=(0, 5))
    assert figure.shown["overshoot"] == "50.0 %"  # y[1] = K dt
    figure.controls["K"].value = 5
    assert figure.shown["overshoot"] == "diverged"


@pytest.mark.parametrize(
    ("function", "controls", "words"),
    [
        (line, {"slop": (0, 1)}, "do not fit your function"),
        (line, {"slope": 3}, "is not a control"),
        (line, {"slope": (2, 1)}, "low below high"),
        (line(), {}, "the function itself"),
        (lambda a: None, {"a": (0, 1)}, "must return, not plot"),
        (lambda a: (X, X[1:]), {"a": (0, 1)}, "equally long"),
        (line, {"slope": (0, 1), "presets": {"P": {"k": 1}}}, "has no control"),
    ],
)
def test_bad_input_names_its_cause(function, controls, words):
    with pytest.raises((TypeError, ValueError), match=words):
        zc.explore(function, **controls)


def test_a_thousand_moves_keep_nothing():
    figure = zc.explore(line, slope=(0, 2000))

    def objects_after(moves):
        for i in moves:
            figure.controls["slope"].value = 1 + i / 10_000
        gc.collect()
        return len(gc.get_objects())

    before = objects_after(range(20))
    assert objects_after(range(20, 1020)) - before < 100


def test_running_a_demo_again_releases_the_last_one():
    first = weakref.ref(zc.demos.first_loop().canvas.figure)
    count = len(widgets.widget._instances)
    zc.demos.first_loop()
    gc.collect()
    assert first() is None
    assert len(widgets.widget._instances) == count


def test_saving_drops_the_dead_link_of_a_demo_and_of_nothing_else():
    ours = zc.demos.first_loop()._repr_mimebundle_()[0]
    theirs = widgets.IntSlider()._repr_mimebundle_()
    notebook = {"cells": [{"outputs": [{"data": ours}, {"data": theirs}]}]}
    still.on_save({"type": "notebook", "content": notebook})
    assert sorted(ours) == ["image/png", "text/plain"]
    assert still.WIDGET in theirs


def test_an_unknown_diagram_lists_the_known_ones():
    with pytest.raises(ValueError, match="sampled_loop"):
        catalogue.diagram("loop")


def test_none_can_be_chosen_from_a_menu():
    figure = zc.explore(lambda limit: ([0, 1], [0, limit or 9]), limit=[None, 2])
    menu = figure.controls["limit"]
    assert (menu.label, menu.value) == ("None", None)
    for index, shown in [(1, ("2", 2)), (0, ("None", None)), (1, ("2", 2))]:
        menu.set_state({"index": index})  # as the browser does
        assert (menu.index, menu.label, menu.value) == (index, *shown)
    figure.reset()
    assert (menu.index, menu.value) == (0, None)
