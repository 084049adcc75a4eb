"""A pulse transfer function straight from a log, by linear least squares."""

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.polynomials import delayed, zinv
from ..numerics.regression import check_log, even_spacing, least_squares, warn_if_doubtful
from .step_data import StepTest

MAX_ORDER = 20


def fit_arx(data: StepTest, na: int, nb: int, delay: int = 0) -> ct.TransferFunction:
    """Fit y[n] = -a1 y[n-1] - ... + b1 u[n-N-1] + ... + c, and return HG(z).

    The constant c takes up the operating point, and is not returned. The test need not start at
    rest. Noise on y biases the fit, however long the log is.

    Parameters
    ----------
    data : StepTest
        From ``read_step_test``, or ``StepTest(t, u, y)``. The rows must be evenly spaced, and
        their spacing becomes the sample time. In each row, y is read before u changes.
    na, nb : int
        How many past outputs (0 to 20) and past inputs (1 to 20) the equation has.
    delay : int
        N, the whole samples of dead time. The hold's one sample is added to it.

    Raises
    ------
    ValueError
        If a gap between rows is 10 % out, u or y is constant, or the log cannot tell the
        coefficients apart.

    Warns
    -----
    DesignWarning
        If a gap is 2 % out; if the residuals have a pattern, and are large enough to bias the
        model's response by 5 %; or if chance alone leaves that response unsure by 20 %.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> u, y = [1, 0, 0, 1, 1, 0, 1, 0], [0, 2, 1, 0.5, 2.25, 3.125, 1.5625, 2.78125]
    >>> b, a = coefficients(fit_arx(StepTest(range(8), u, y), na=1, nb=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([0.0, 2.0], [1.0, -0.5])
    """
    if not isinstance(data, StepTest):
        raise TypeError(
            f"data must be a StepTest, but it is of type {type(data).__name__}. Use "
            "zc.read_step_test(file), zc.StepTest(t, u, y), or for a run of zc.simulate, "
            "zc.StepTest(run.tk, run.uk, run.measured)."
        )
    na, nb = checks.whole(na, "na", 0, MAX_ORDER), checks.whole(nb, "nb", 1, MAX_ORDER)
    N = checks.whole(delay, "delay (in samples)", 0, checks.MAX_DELAY_SAMPLES)
    u, y, first = data.u, data.y, max(na, N + nb)
    check_log(u, y, first, unknowns=na + nb + 1)
    dt = even_spacing(data.t)

    n = np.arange(first, len(y))  # one equation for each sample whose past is in the log
    past_y = [-y[n - i] for i in range(1, na + 1)]
    past_u = [u[n - N - i] for i in range(1, nb + 1)]
    fit = least_squares(np.column_stack(past_y + past_u), y[n])  # with a constant
    a, b = np.append(1, fit.theta[:na]), delayed(fit.theta[na:], N + 1)

    warn_if_doubtful(fit, na, u)
    return zinv(b, a, dt)
