"""What the demos of lesson 1 show, and how its sheet is marked."""

import numpy as np
import pytest
from pytest import approx

from zcourse import demos
from zcourse.lessons.lesson01.questions import adc, converter
from zcourse.live.panel import Panel


@pytest.mark.parametrize(
    ("f", "phase", "size"), [(9, 30, 1), (5, 90, 1), (5, 30, 0.5), (5, 0, 0), (15, 30, 0.5)]
)
def test_the_slowest_wave_is_no_larger_than_its_samples_show(f, phase, size, monkeypatch):
    curves, line = {}, Panel.line

    def recording(self, x, y, label=None, **style):
        curves[label] = x, y
        line(self, x, y, label, **style)

    monkeypatch.setattr(Panel, "line", recording)
    demo = demos.aliasing()
    demo.jump({"f": f, "phase": phase})
    t, slowest = curves["slowest wave that fits"]
    tk = np.arange(21) / 10
    samples = np.sin(2 * np.pi * f * tk + np.radians(phase))
    assert np.interp(tk, t, slowest) == approx(samples, abs=0.01)
    assert abs(slowest).max() == approx(size, abs=0.01)
    demo.close()


def test_samples_that_land_on_codes_have_no_rounding_error():
    demo = demos.holds_and_bits()
    demo.jump({"dt": 1.25, "bits": 12})
    assert demo.shown["largest rounding error"] == "0.00 mV"
    demo.close()


@pytest.mark.parametrize("student", [f"sample-{i}" for i in range(30)])
def test_a_step_that_is_too_large_is_not_taken_for_rounding_down(student):
    def slipped(v, low, high, bits):
        top = 2**bits - 1
        return min(max(round(top * (v - low) / (high - low)), 0), top)

    assert "step is too large" in adc.check(student, slipped).diagnosis


def test_a_mistake_on_no_list_is_told_what_to_check_and_a_listed_one_is_not():
    right = converter.posed("sample-1")[0].right
    unlisted = converter.check("sample-1", right | {"step": 123.456})
    assert unlisted.share == 0.5 and "must give the span" in str(unlisted)
    assert "Test it" not in str(converter.check("sample-1", right | {"step": 2 * right["step"]}))
