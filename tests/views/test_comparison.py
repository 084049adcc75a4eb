"""Several designs side by side."""

import re

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc
from zcourse.views import comparison

G = ct.tf([1], [15, 8, 1])
HG = zc.zoh(G, 1)
DESIGNS = {"minimal prototype": zc.minimal_prototype(HG), "IMC": zc.IMC(HG, 0.5)}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def table(result):
    head, *rows = (re.split(r" {2,}", line) for line in str(result).splitlines())
    return {row[0]: dict(zip(head, row, strict=True)) for row in rows}


def test_poles_and_measures():
    result = zc.compare(G, DESIGNS, 20, time_unit="min")
    lags = np.exp([-1 / 3, -1 / 5])
    assert_allclose(np.sort(result.poles["minimal prototype"]), [-0.837111, *lags], atol=1e-6)
    assert_allclose(np.sort(result.poles["IMC"]), [0.5, *lags])
    row = table(result)["minimal prototype"]
    assert (row["peak |y|"], row["peak |u|"], row["largest |pole|"]) == ("1.42", "49.1", "0.837")
    assert row["settling time"].endswith("min")


@pytest.mark.filterwarnings("error::zcourse.DesignWarning")
@pytest.mark.parametrize("K", [1, -1e8])
@pytest.mark.parametrize("dt", [0.03, 0.01])
def test_fast_sampling_does_not_make_a_stable_loop_look_marginal(dt, K):
    lags = ct.tf([K], np.convolve([15, 8, 1], [1, 1]))
    process, pi = zc.Process(lags, 10 * dt), zc.PID(0.05 / K, 5, dt=dt)
    model = zc.zoh(process, dt)
    designs = {"PI": pi, "Smith": zc.SmithPredictor(pi, model), "IMC": zc.IMC(model, 0.99)}
    analogue = ct.feedback(lags * ct.tf([0.05 / K, 0.01 / K], [1, 0])).poles().real.max()
    result = zc.compare(process, designs, 1)
    slowest = [np.log(abs(poles).max()) / dt for poles in result.poles.values()]
    assert_allclose(slowest, [analogue, analogue, -1 / 5], rtol=0.02)
    assert "marginal" not in str(result)


def test_an_integrator_that_the_loop_cannot_move_is_marginal():
    result = zc.compare(ct.tf([1, 0], [1, 2, 1]), {"PI": zc.PID(0.1, 9, dt=0.1)}, 1)
    assert table(result)["PI"]["largest |pole|"] == "1.000 (marginal)"


def test_the_figure_holds_every_output_move_and_pole():
    result = zc.compare(G, DESIGNS, 20, limits=(-5, 5))
    axes = {ax.get_label(): ax for ax in result.plot().axes}
    for name, run in result.runs.items():
        assert run.uk.max() == 5
        assert any(np.array_equal(line.get_ydata(), run.y) for line in axes["y"].lines)
        assert any(np.array_equal(line.get_ydata()[1:], run.uk) for line in axes["u"].lines)
        poles = result.poles[name].real
        assert any(np.array_equal(line.get_xdata(), poles) for line in axes["z"].lines)


def test_unstable_loops_and_controllers_with_no_poles():
    result = zc.compare(G, {"high": 500, "own": lambda r, y: r - y, "open": None}, 50, dt=1)
    rows = table(result)
    assert rows["high"]["overshoot"] == "diverged"
    assert rows["high"]["largest |pole|"].endswith("(unstable)")
    assert rows["own"]["largest |pole|"] == "-"
    assert rows["open"]["largest |pole|"] == "0.819"
    result.plot().canvas.draw()
    assert len(zc.compare(G, {"own": lambda e: e}, 5, dt=1).plot().axes) == 2


def test_a_load_test_has_no_overshoot_column():
    assert "overshoot" not in table(zc.compare(G, DESIGNS, 20, setpoint=0, load=1))["IMC"]


def test_a_notebook_gets_the_figure_and_a_table_with_names_as_text(monkeypatch):
    shown = []
    monkeypatch.setattr(comparison, "display", lambda item, **_: shown.append(item))
    zc.compare(G, {"<b>K</b> & $": 1}, 5, dt=1)._ipython_display_()
    fig, bundle = shown
    fig.canvas.draw()
    assert "&lt;b&gt;K&lt;/b&gt; &amp; $" in bundle["text/html"]
    assert "<b>K</b> & $" in bundle["text/plain"]


@pytest.mark.parametrize(
    ("controllers", "message"),
    [
        ([1, 2], "by name"),
        ({}, "by name"),
        (dict.fromkeys("abcdefg", 1), "limit is 6"),
        ({1: 1, "1": 2}, "read the same"),
        ({"good": 1, "bad": G}, "the design 'bad'"),
    ],
)
def test_bad_input(controllers, message):
    with pytest.raises((TypeError, ValueError), match=message):
        zc.compare(G, controllers, 5, dt=1)
