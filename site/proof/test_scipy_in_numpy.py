"""Each stand-in against scipy, on seeded random cases, and all else raising."""

import importlib
import subprocess
import sys

import numpy as np
import pytest
from in_browser.scipy_in_numpy import STAND_INS
from website import SITE


def matrix(rng, spread=0):
    n = rng.integers(1, 8)
    sizes = 10.0 ** rng.uniform(-spread, spread, (n, n))
    return rng.normal(size=(n, n)) * sizes * (rng.random((n, n)) < 0.7)


def polynomial(rng, least=1, most=6):
    return rng.normal(size=rng.integers(least, most + 1))


def bounded(rng):
    n = rng.integers(1, 12)
    A, low = rng.normal(size=(n + rng.integers(3), n)), rng.normal(size=n)
    high = np.where(rng.random(n) < 0.2, np.inf, low + rng.uniform(0.1, 3, n))
    return A, rng.normal(size=len(A)) * 3, (low, high), "bvls", 1e-13


def signal(rng):
    shape = rng.integers(1, 40, rng.integers(1, 3))
    x = rng.normal(size=shape) if rng.random() < 0.7 else rng.integers(5, size=shape)
    return polynomial(rng), polynomial(rng) * rng.choice([1, 1j]), x, rng.choice([0, -1])


CASES = {
    "scipy.linalg.block_diag": lambda rng: (matrix(rng), polynomial(rng), np.zeros((0, 0)), 2),
    "scipy.linalg.expm": lambda rng: (matrix(rng) * 10 ** rng.uniform(-6, 1.5),),
    "scipy.linalg.matrix_balance": lambda rng: (matrix(rng, 4),),
    "scipy.optimize.linear_sum_assignment": lambda rng: (rng.random(matrix(rng).shape),),
    "scipy.optimize.lsq_linear": bounded,
    "scipy.signal.lfilter": signal,
    "scipy.signal.tf2ss": lambda rng: (polynomial(rng, 1, 3), polynomial(rng, 3)),
    "scipy.special.exprel": lambda rng: (np.r_[0, polynomial(rng) * 10 ** rng.uniform(-18, 2)],),
}
OPTIONS = {
    "scipy.linalg.matrix_balance": {"permute": False, "separate": True},
    "scipy.optimize.lsq_linear": {"max_iter": 1000},
}


def arrays(result):
    if hasattr(result, "active_mask"):
        return [result.x, result.active_mask]
    return [a for part in result for a in arrays(part)] if isinstance(result, tuple) else [result]


@pytest.mark.parametrize("name", STAND_INS)
def test_it_gives_what_scipy_gives(name):
    module, _, function = name.rpartition(".")
    real, rng = getattr(importlib.import_module(module), function), np.random.default_rng(0)
    for _ in range(300):
        case, options = CASES[name](rng), OPTIONS.get(name, {})
        ours, right = (arrays(f(*case, **options)) for f in (STAND_INS[name], real))
        for a, b in zip(ours, right, strict=True):
            assert a.shape == b.shape
            np.testing.assert_allclose(a, b, 0, 1e-10 * abs(b).max(initial=0))


@pytest.mark.parametrize(
    ("use", "said"),
    [
        ("import scipy.optimize; scipy.optimize.minimize(abs, 1)", "scipy.optimize.minimize is"),
        ("import scipy as sp; sp.linalg.solve(1, 1)", "scipy.linalg.solve is"),
        ("import matplotlib.pyplot as plt; plt.plot([1])", "pyplot.plot is"),
        ("from scipy.signal import bode\ntry: bode(1)\nexcept Exception: pass", "signal.bode is"),
        ("from scipy.constants import g; 2 * g", "TypeError"),
        ("from scipy.signal import lfilter; lfilter([1], [1], [1], zi=[])", "zi"),
        ("from scipy.linalg import matrix_balance; matrix_balance([[1]])", "permute=False"),
    ],
)
def test_anything_else_raises(use, said):
    code = f"from in_browser import absent; absent.install()\n{use}"
    done = subprocess.run([sys.executable, "-c", code], cwd=SITE, capture_output=True, text=True)
    assert done.returncode and said in done.stderr.splitlines()[-1]
