"""Every demo, found automatically, with each control driven to both ends."""

import io
import re

import ipywidgets as widgets
import pytest
from PIL import Image

from zcourse import course, demos

pytestmark = pytest.mark.filterwarnings("error")
LESSONS = [(n, name) for n in course.modules("demos") for name in course.listed("demos", n)]


def ends(control):
    if isinstance(control, widgets.Dropdown):
        options = control.options
        return list(options.values() if isinstance(options, dict) else options)
    if isinstance(control, widgets.Checkbox):
        return [False, True]
    if isinstance(control, widgets.FloatLogSlider):
        return [10**control.min, 10**control.max]
    return [control.min, control.max]


def check_frame(demo):
    assert Image.open(io.BytesIO(demo.image.value)).width >= 760
    assert demo.shown
    assert not re.search(r"\b(nan|inf)\b", " ".join(map(str, demo.shown.values()))), demo.values


@pytest.mark.parametrize(
    ("lesson", "name"), LESSONS, ids=[f"lesson{n:02d}-{name}" for n, name in LESSONS]
)
def test_demo(lesson, name):
    demo = getattr(demos, name)()
    first = demo.image.value
    assert demo.image in demo.children

    slider = next(control for control in demo.controls.values() if hasattr(control, "step"))
    for value in ends(slider):
        slider.value = value
        if demo.image.value != first:
            break
    else:
        pytest.fail("The first slider that a student tries does nothing.")

    assert len(demo.presets) >= 2
    for label, values in demo.presets.items():
        next(child for child in demo.children if getattr(child, "description", "") == label).click()
        assert demo.values == pytest.approx(demo.start | values), f"{label} is out of range"
        check_frame(demo)

    for key, control in demo.controls.items():
        assert control in demo.children and control.description
        for settings in ({}, *demo.presets.values()):  # some controls matter only in some cases
            demo.jump(settings)
            pictures = set()
            for value in ends(control):
                control.value = value
                check_frame(demo)
                pictures.add(demo.image.value)
            if len(pictures) > 1:
                break
        else:
            pytest.fail(f"{key} never changes the picture")

    for end in (0, -1):
        demo.jump({key: ends(control)[end] for key, control in demo.controls.items()})
        check_frame(demo)
    demo.reset()
    assert demo.image.value == first
    demo.close()


@pytest.mark.parametrize("lesson", course.modules("demos"))
def test_the_presenter_has_the_demos_in_the_order_of_the_lesson(lesson):
    text = course.notebook("notebooks", lesson).read_text(encoding="utf-8")
    assert re.findall(r"zc\.demos\.(\w+)\(\)", text) == list(course.listed("demos", lesson))


def test_no_two_demos_share_a_name():
    assert len(set(demos.__all__)) == len(LESSONS)
