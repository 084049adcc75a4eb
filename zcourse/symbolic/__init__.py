"""Z-transforms, Tustin's rule and difference equations with symbols, built on sympy.

``s``, ``z``, ``n``, ``t`` and ``dt`` are ready to use, and so are the sequences ``e`` and ``u``, as
in ``u[n - 1]``. Symbols of your own with those names work too. Any other symbol is a real constant.
"""

from .forward import difference_equation, tustin, z_transform, zoh
from .inverse import inverse_z, long_division, partial_fractions
from .symbols import dt, e, n, pulse, s, step, t, u, z

__all__ = [
    "difference_equation",
    "dt",
    "e",
    "inverse_z",
    "long_division",
    "n",
    "partial_fractions",
    "pulse",
    "s",
    "step",
    "t",
    "tustin",
    "u",
    "z",
    "z_transform",
    "zoh",
]
