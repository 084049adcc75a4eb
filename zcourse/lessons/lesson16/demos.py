"""State feedback: what fast poles cost, what a fast observer costs, and the LQR weight."""

from dataclasses import dataclass
from functools import cache

import control as ct
import numpy as np
from numpy.typing import ArrayLike

import zcourse as zc
from zcourse.lessons.shared import show_run, unstable
from zcourse.live.controls import log_slider, slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.systems.run import Run
from zcourse.views.readouts import largest_pole, measures
from zcourse.views.style import GREY

__all__ = ["poles_and_effort", "observer_speed", "lqr_weight"]

CART = zc.Process(ct.tf([1], [1, 0, 0]))


def cart_model(dt: float) -> tuple[Array, Array]:
    """Φ and Γ of 1/s², with position and speed as the states."""
    return np.array([[1, dt], [0, 1]]), np.array([dt**2 / 2, dt])


def pendulum_model(dt: float) -> tuple[Array, Array]:
    """Φ and Γ of 16/(s² - 16), with the angle and its rate as the states."""
    cosh, sinh = np.cosh(4 * dt), np.sinh(4 * dt)
    return np.array([[cosh, sinh / 4], [4 * sinh, cosh]]), np.array([cosh - 1, 4 * sinh])


def ackermann(Phi: Array, Gamma: Array, poles: ArrayLike) -> Array:
    """The gain K that gives Φ - Γ K these poles."""
    columns, wanted = [], np.eye(len(Phi))
    for pole in np.asarray(poles):
        columns.append(Gamma)
        Gamma, wanted = Phi @ Gamma, wanted @ Phi - pole * wanted
    return np.linalg.solve(np.transpose(columns), wanted.real)[-1]


def riccati(Phi: Array, Gamma: Array, Q: Array, rho: float) -> Array:
    """The LQR gain, by lengthening the plan until its cost stops changing."""
    P, last = Q, np.inf
    while abs(P.trace() - last) > 1e-10 * P.trace():
        last, pull = P.trace(), Gamma @ P @ Phi
        K = pull / (rho + Gamma @ P @ Gamma)
        P = Q + Phi.T @ P @ Phi - pull[:, None] * K
    return K


@dataclass
class _Controller:
    """State feedback from an observer of the first state. With M = 0 it is a predicting one."""

    Phi: Array
    Gamma: Array
    K: Array
    k_r: float
    L: Array
    M: Array
    x: Array

    def step(self, r: float, y: float) -> float:
        residual = y - self.x[0]
        u = self.k_r * r - self.K @ (self.x + self.M * residual)
        self.x = self.Phi @ self.x + self.Gamma * u + self.L * residual
        return u


def _cart_step(K: Array, dt: float, t_end: float) -> Run:
    """From rest, and with no load, the model's state is the cart's and needs no correction."""
    Phi, Gamma = cart_model(dt)
    controller = _Controller(Phi, Gamma, K, K[0], np.zeros(2), np.zeros(2), np.zeros(2))
    return zc.simulate(CART, controller, t_end + dt, dt=dt, points=10)


def _effort(K: Array, run: Run) -> dict[str, str]:
    return {"gain K": f"{K[0]:.3f}, {K[1]:.3f}", "largest |u|": f"{abs(run.uk).max():.2f}"}


def poles_and_effort() -> LiveFigure:
    """Put the poles anywhere, and see the force that it takes."""
    top = Panel("", "position y (m)", (0, 8), (-0.1, 1.8), zoom=1)
    bottom = Panel("time (s)", "force u (N)", (0, 8), (-5, 5), zoom=3)
    plane = Panel.z_plane(1.2, columns=1)

    def draw(real: float, imaginary: float, dt: float) -> Readout:
        poles = real + imaginary * np.array([1j, -1j])
        K = ackermann(*cart_model(dt), poles)
        run = _cart_step(K, dt, 8)
        show_run(top, bottom, run)
        plane.poles([1], "poles of the cart", color=GREY)
        plane.poles(poles, "closed-loop poles", color="C3")
        size = {"size of the poles": largest_pole(poles)}
        return size if unstable(poles) else size | _effort(K, run) | measures(run)

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "real": slider("poles: real part", -0.6, 0.9, 0.5, 0.05),
            "imaginary": slider("poles: imaginary part", 0, 0.7, 0.0, 0.05),
            "dt": slider("sample time Δt (s)", 0.25, 1, 0.5, 0.05),
        },
        {
            "Deadbeat": {"real": 0.0},
            "Deadbeat, half Δt": {"real": 0.0, "dt": 0.25},
            "Complex pair": {"real": 0.6, "imaginary": 0.3},
            "Negative": {"real": -0.5},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def observer_speed() -> LiveFigure:
    """A faster observer finds a load sooner, and passes more noise to the motor."""
    top = Panel("", "angle y (degrees)", (0, 3), (-0.5, 1.5), zoom=2)
    bottom = Panel("time (s)", "torque u", (0, 3), (-4, 2), zoom=2)
    plane = Panel.z_plane(1.2, columns=1)
    dt = 0.05
    Phi, Gamma = pendulum_model(dt)
    K = np.append(ackermann(Phi, Gamma, [0.7 + 0.1j, 0.7 - 0.1j]), 1)
    Phi_d, Gamma_d, C_d = np.eye(3), np.append(Gamma, 0), np.eye(3)[0]
    Phi_d[:2] = np.column_stack([Phi, Gamma])

    def draw(pole: float, noise: float, gain: float, current: bool) -> Readout:
        L = ackermann(Phi_d.T, C_d, [pole] * 3)
        M = np.linalg.solve(Phi_d, L) * current
        controller = _Controller(Phi_d, Gamma_d, K, 0, L, M, np.zeros(3))
        process = ct.tf([16 * gain], [1, 0, -16])
        run = zc.simulate(process, controller, 3, dt=dt, setpoint=0, load=1, noise=noise, points=6)
        show_run(top, bottom, run)

        # The true state, then the predicted one. u is `move` times all five.
        move = np.r_[-K @ M, 0, (K @ M) * C_d - K]
        loop = np.outer(np.r_[gain * Gamma, Gamma_d], move)
        loop[:2, :2] += Phi
        loop[2:, 2:] += Phi_d - np.outer(L, C_d)
        loop[2:, 0] += L
        poles = np.linalg.eigvals(loop)
        plane.poles(poles, "closed-loop poles", color="C3")
        plane.zeros([0.7 + 0.1j, 0.7 - 0.1j, pole], "as designed", color="C2", markersize=12)
        size = {"largest pole": largest_pole(poles)}
        if unstable(poles):
            return size
        # In the steady state, the covariance X of the five obeys X = loop X loop' + kick kick'.
        kick = np.r_[gain * Gamma, Gamma_d] * move[0] + np.r_[0, 0, L]
        X = np.linalg.solve(np.eye(25) - np.kron(loop, loop), np.outer(kick, kick).ravel())
        magnified = np.sqrt(move[0] ** 2 + move @ X.reshape(5, 5) @ move)
        return size | {
            "largest angle": f"{abs(run.y).max():.2f} degrees",
            "rms gain, noise to u": f"{magnified:.1f}",
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "pole": slider("observer poles", 0, 0.85, 0.5, 0.05),
            "noise": slider("sensor noise (rms)", 0, 0.05, 0.01, 0.005),
            "gain": slider("true gain / model's", 0.5, 2, 1.0, 0.05),
            "current": toggle("current observer", True),
        },
        {
            "Slow": {"pole": 0.8},
            "Deadbeat": {"pole": 0.0},
            "Predicting": {"current": False},
            "Weak motor, slow": {"gain": 0.6, "pole": 0.8},
            "Strong, deadbeat": {"gain": 2.0, "pole": 0.0, "noise": 0.0},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def lqr_weight() -> LiveFigure:
    """LQR: one weight moves both poles of the cart."""
    top = Panel("", "position y (m)", (0, 15), (-0.1, 1.4), zoom=0)
    bottom = Panel("time (s)", "force u (N)", (0, 15), (-2, 2), zoom=3)
    plane = Panel.z_plane(1.2, columns=1)
    Phi, Gamma = cart_model(0.5)

    def design(rho: float, speed: bool) -> tuple[Array, Array]:
        K = riccati(Phi, Gamma, np.diag([1.0, speed]), rho)
        return K, np.linalg.eigvals(Phi - np.outer(Gamma, K))

    @cache
    def path(speed: bool) -> Array:
        return np.concatenate([design(rho, speed)[1] for rho in np.logspace(-4, 2, 31)])

    def draw(rho: float, speed: bool) -> Readout:
        K, poles = design(rho, speed)
        run = _cart_step(K, 0.5, 15)
        show_run(top, bottom, run)
        plane.dots(path(speed).real, path(speed).imag, "other weights", color=GREY, markersize=2)
        plane.poles(poles, "closed-loop poles", color="C3")
        return _effort(K, run) | measures(run)

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "rho": log_slider("weight ρ on u", 1e-4, 100, 1.0),
            "speed": toggle("the speed costs too", True),
        },
        {
            "Costly force": {"rho": 100.0},
            "Cheap force": {"rho": 1e-4},
            "Position only": {"speed": False},
            "Cheap, position only": {"rho": 1e-4, "speed": False},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )
