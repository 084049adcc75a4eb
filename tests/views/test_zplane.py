import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def marks(fig):
    return {line.get_label(): line.get_xydata() @ [1, 1j] for line in fig.axes[0].lines}


def test_map_marks_repeats_and_names_a_distant_zero():
    fig = zc.pole_zero_map(ct.tf([1, 20], np.poly([0.5, 0.5, 0.5, -2]), 1))
    ax = fig.axes[0]
    assert_allclose(marks(fig)["poles"], [0.5, -2])
    assert [text.get_text() for text in ax.texts] == ["3"]
    assert any("at -20" in label for label in marks(fig))
    assert ax.get_aspect() == 1 and -3 < ax.get_xlim()[0] < -2


def test_locus_marks_the_ultimate_gain_of_lesson_02():
    L = zc.zoh(ct.tf([10], [1, 2, 0]), 1.5)
    found = marks(zc.root_locus(L, gain=0.1))
    at_limit = np.sort_complex(ct.feedback(0.474601 * L).poles())
    assert_allclose(np.sort_complex(found["ultimate gain 0.4746"]), at_limit, atol=1e-5)
    assert_allclose(
        np.sort_complex(found["closed loop, gain 0.1"]),
        np.sort_complex(ct.feedback(0.1 * L).poles()),
    )


def test_a_refused_system_leaves_no_figure_open():
    for draw in (zc.root_locus, zc.pole_zero_map):
        with pytest.raises(ValueError, match="continuous"):
            draw(ct.tf([1], [1, 1]))
    assert not plt.get_fignums()
