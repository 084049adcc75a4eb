"""From a Z-transform back to its samples."""

import control as ct
import numpy as np
from scipy.signal import lfilter

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.polynomials import coefficients

MAX_SAMPLES = 10_000_000
MAX_PRODUCTS = 2_000_000_000


def inverse_z(F: ct.TransferFunction, n: int) -> Array:
    """Return the first ``n`` samples f[0], f[1], ... of the sequence whose transform is F(z).

    This is long division. Unlike ``ct.impulse_response``, it does not divide the samples by dt.
    For a formula in place of numbers, see ``zc.symbolic.inverse_z``.

    Examples
    --------
    >>> inverse_z(ct.tf([1], [1, -0.5], 0.1), 4).tolist()
    [0.0, 1.0, 0.5, 0.25]
    """
    b, a = coefficients(checks.discrete(F, "F"))
    most = min(MAX_SAMPLES, MAX_PRODUCTS // max(len(b), len(a)))
    pulse = np.zeros(checks.whole(n, "The number of samples n", 1, most))
    pulse[0] = 1
    return lfilter(b, a, pulse)
