"""Sampling: aliases, the filter that prevents them, holds and bits."""

import numpy as np
from matplotlib.axes import Axes

from zcourse.live.controls import choice, log_slider, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.views.style import GREY

__all__ = ["aliasing", "anti_alias_filter", "holds_and_bits"]


def _folded(f: float, fs: float) -> float:
    """The alias of f, with the sign that keeps its phase."""
    return f - fs * round(f / fs)


def aliasing() -> LiveFigure:
    """Aliasing: a fast wave and a slow one that leave the same samples."""
    time = Panel("time (s)", "signal", (0, 2), (-1.2, 1.2))
    spectrum = Panel("frequency (Hz)", "amplitude", (-0.3, 25), (0, 1.25))
    t = np.linspace(0, 2, 600)

    def draw(f: float, fs: int, phase: int) -> Readout:
        def wave(frequency: float, times: Array) -> Array:
            return np.sin(2 * np.pi * frequency * times + np.radians(phase))

        tk, seen = np.arange(2 * fs + 1) / fs, _folded(f, fs)
        slowest, size = wave(seen, t), 1.0
        if np.isclose(abs(seen), [0, fs / 2]).any():  # the samples miss the sine part altogether
            size = np.sin(np.radians(phase))
            slowest = size * np.cos(2 * np.pi * seen * t)
        time.line(t, wave(f, t), "true signal", color="C5", linewidth=1.2)
        time.line(t, slowest, "slowest wave that fits", color="C1")
        time.dots(tk, wave(f, tk), "samples", color="black", markersize=5.5)

        images = np.abs(seen + fs * np.arange(-13, 14))
        images = images[images > abs(seen) + 1e-9]
        spectrum.stems(images, np.ones(len(images)), "others that fit", color=GREY)
        spectrum.stems([f], [1], "true", color="C5", markersize=11)
        spectrum.stems([abs(seen)], [size], "slowest", color="C1", markersize=6)
        spectrum.line([fs / 2] * 2, [0, 1.25], "Nyquist frequency", color="black", linestyle=":")
        edge = np.isclose(f, fs / 2)
        return {
            "Nyquist frequency": f"{fs / 2:.1f} Hz",
            "the samples suggest": f"{abs(seen):.1f} Hz",
            "verdict": "amplitude in doubt" if edge else "faithful" if f < fs / 2 else "aliased",
        }

    return LiveFigure(
        draw,
        [[time], [spectrum]],
        {
            "f": slider("signal f (Hz)", 0.1, 15, 1.0, 0.1),
            "fs": slider("sampling rate fs (Hz)", 2, 30, 10, 1),
            "phase": slider("phase (degrees)", 0, 180, 30, 5),
        },
        {
            "9 Hz looks like 1 Hz": {"f": 9},
            "Frozen": {"f": 10},
            "Exactly at Nyquist": {"f": 5, "phase": 0},
        },
        height=4.2,
        height_ratios=[3, 2],
    )


def anti_alias_filter() -> LiveFigure:
    """The anti-alias filter: less hum for more lag, and only if it comes before the sampler."""
    wanted, hum, size, fs = 0.5, 49.9, 0.6, 10.0
    false = _folded(hum, fs)

    def frequencies(ax: Axes) -> None:
        ax.axvline(fs / 2, color="black", linestyle=":", label="Nyquist frequency")

    time = Panel("time (s)", "signal (V)", (0, 10), (-1.8, 1.8))
    gain = Panel(
        "frequency (Hz)", "gain (dB)", (0.05, 100), (-85, 8), xscale="log", backdrop=frequencies
    )
    t, tk, f = np.linspace(0, 10, 300), np.arange(101) / fs, np.geomspace(0.05, 100, 120)

    def draw(corner: float, lags: int, before: bool) -> Readout:
        def F(frequency: float | Array) -> Array:
            return np.asarray(1 / (1 + 1j * frequency / corner) ** lags)

        def decibels(frequency: float | Array) -> Array:
            return 20 * np.log10(abs(F(frequency)))

        met = hum if before else false  # the frequency at which the filter meets the hum
        signal = F(wanted) * np.exp(2j * np.pi * wanted * tk)
        noise = size * F(met) * np.exp(2j * np.pi * hum * tk)
        time.line(t, np.sin(2 * np.pi * wanted * t), "wanted signal", color="C5")
        time.dots(tk, (signal + noise).imag, "what the controller gets", color="black")
        gain.line(f, decibels(f), "filter", color="C2")
        gain.dots(wanted, decibels(wanted), "wanted signal", color="C5", markersize=9)
        gain.dots(abs(met), decibels(met), "hum", color="C1", markersize=9)
        return {
            "hum that is left": f"{100 * abs(F(met)):.3g} %",
            "lag at 0.5 Hz": f"{-np.angle(F(wanted), deg=True):.1f}°",
        }

    return LiveFigure(
        draw,
        [[time], [gain]],
        {
            "corner": log_slider("corner fc (Hz)", 0.5, 100, 100),
            "lags": slider("RC stages", 1, 2, 1, 1),
            "before": choice("filter sits", {"before the ADC": True, "after it, in code": False}),
        },
        {
            "A fair trade": {"corner": 3},
            "Two stages": {"corner": 6, "lags": 2},
            "Too much": {"corner": 0.5, "lags": 2},
            "Too late": {"corner": 3, "before": False},
        },
        height=4.2,
        height_ratios=[3, 2],
    )


def holds_and_bits() -> LiveFigure:
    """Holds and bits: rebuilding a signal from its rounded samples."""
    top = Panel("", "signal (V)", (0, 10), (-1.6, 1.6), zoom=1)
    bottom = Panel("time (s)", "error (V)", (0, 10), (-0.8, 0.8), zoom=2)
    t = np.linspace(0, 10, 400)

    def signal(times: Array) -> Array:
        return 0.75 * np.sin(2 * np.pi * times / 5)

    def draw(dt: float, bits: int, hold: str) -> Readout:
        q = 2 / 2**bits
        tk = dt * np.arange(-1, 10 / dt + 1)
        xk = np.minimum(q * np.round(signal(tk) / q), 1 - q)
        now, last = xk[1:, None], xk[:-1, None]
        part = np.linspace(0, 1, int(np.clip(20 * dt, 2, 12)))  # of the way to the next sample
        rebuilt = {
            "zero": now + 0 * part,
            "extend": now + (now - last) * part,
            "join": last + (now - last) * part,
        }[hold].ravel()
        fine = (tk[1:, None] + dt * part).ravel()
        error = rebuilt - signal(fine)
        top.line(t, signal(t), "original", color="C5")
        top.line(fine, rebuilt, "rebuilt", color="C1")
        top.dots(tk, xk, "rounded samples", color="black", markersize=3.5)
        bottom.line(fine, error, color="C1", linewidth=1.2)
        return {
            "one step q": f"{1000 * q:.4g} mV",
            "largest rounding error": f"{1000 * abs(xk - signal(tk)).max():.2f} mV",
            "largest error in all": f"{1000 * abs(error).max():.0f} mV",
        }

    holds = {"zero-order": "zero", "first-order, extend": "extend", "first-order, join": "join"}
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "dt": slider("sample time Δt (s)", 0.05, 1.25, 0.5, 0.05),
            "bits": slider("bits", 2, 12, 8, 1),
            "hold": choice("hold", holds),
        },
        {
            "Fast but coarse": {"dt": 0.05, "bits": 3},
            "Fine but slow": {"dt": 1.0, "bits": 12},
            "Extend the slope": {"dt": 0.2, "hold": "extend"},
            "Extend a coarse slope": {"dt": 0.2, "bits": 3, "hold": "extend"},
        },
        height_ratios=[3, 2],
    )
