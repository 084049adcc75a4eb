"""RST controllers as C, against Python under gcc."""

import warnings

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc
from tests.firmware.compiling import build, output
from tests.firmware.test_filters import LIMITS, ONE_LAG, TWO_LAGS, in_c, in_python

s = ct.tf("s")
SERVO, BALL = 1 / (s * (s + 1)), zc.zoh(900 / (s**2 - 900), 0.01)
CONTROLLERS = [
    zc.RST(zc.zoh(SERVO, 0.5), [0.6, 0.7], [0.2, 0.2], integral=True, limits=LIMITS),
    zc.RST(BALL, [0.67, 0.67], [0.5 + 0.2j, 0.5 - 0.2j], integral=True, limits=LIMITS),
    zc.RST(ONE_LAG, [0.7], [0.8], integral=True, limits=(None, 1.5)),
    zc.RST(TWO_LAGS, [0.6, 0.6], limits=LIMITS),
    zc.RST(zc.zinv([0, 0.5], [1, -1.2], 1), [0.3], limits=LIMITS),  # R and Ao are both 1
    zc.RST(zc.zinv([0, 0, 0.5], [1], 1), [0.5], limits=LIMITS),  # S is zero
]


@pytest.mark.parametrize(("precision", "close"), [("float", 1e-3), ("double", 1e-11)])
def test_it_matches_python_through_saturation(tmp_path, precision, close):
    rng = np.random.default_rng(1)
    r, y = np.repeat(rng.normal(size=20), 25), 0.1 * rng.normal(size=500)
    for controller, u in zip(CONTROLLERS, in_c(tmp_path, CONTROLLERS, r, y, precision)):
        expected = in_python(controller, r, y)
        assert 0 < np.isin(expected, LIMITS).sum() < 495
        assert_allclose(u, expected, atol=close)


@pytest.mark.parametrize("dt", [0.5, 0.1, 0.03, 0.01, 0.003])
def test_in_a_closed_loop_single_precision_is_right_or_says_so(tmp_path, dt):
    HG, poles = zc.zoh(SERVO, dt), np.exp(-dt * np.array([1, 1.5, 2, 3]))
    rst = zc.RST(HG, poles[:2], poles[2:], integral=True)
    with warnings.catch_warnings(record=True, action="always") as caught:
        header = rst.to_c("c")
    (_, b1, b2), (_, a1, a2) = (p.tolist() for p in zc.coefficients(HG))
    run = zc.simulate(SERVO, rst, 15, load=0.2, limits=(-0.5, 0.5), points=1)
    main = f"""
    #include <stdio.h>
    int main(void) {{
        double y = 0, y1 = 0, u1 = 0;
        c_state s;
        c_init(&s);
        for (int n = 0; n < {len(run.yk)}; n++) {{
            double u = c_step(&s, 1, y), next;
            u = u > 0.5 ? 0.5 : u < -0.5 ? -0.5 : u;
            c_track(&s, u);
            printf("%.17g\\n", y);
            next = -({a1}) * y - {a2} * y1 + {b1} * (u + 0.2) + {b2} * u1;
            y1 = y, y = next, u1 = u + 0.2;
        }}
        return 0;
    }}
    """
    error = abs(output(build(tmp_path, "gcc", header + main)).ravel() - run.yk).max()
    assert bool(caught) == (dt < 0.02)
    assert caught or error < 1e-3


def test_an_mpc_says_why_it_has_no_c():
    with pytest.raises(TypeError, match="solver"):
        zc.MPC(ONE_LAG, 10, 3, 0.1).to_c("c")
