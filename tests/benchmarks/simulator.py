"""Time ``simulate`` against python-control. Run: python -m tests.benchmarks.simulator

Every figure is a ratio of two measurements from the same run: the best of several, in wall time.
Processor time would count the idle spinning of the BLAS threads that scipy's expm wakes.
"""

import sys
import time
import tracemalloc

import control as ct
import numpy as np

import zcourse as zc

G, DT = ct.tf([1], [15, 8, 1]), 0.1
KC, TAU_I, TAU_D, LOW, HIGH = 4.0, 6.0, 1.0, -1.5, 1.5
SAMPLES = 10_000


def setpoint(samples):
    """A square wave, so that the controller saturates again and again."""
    return np.where(np.arange(samples + 1) // 500 % 2, -1.0, 1.0)


def with_zcourse(samples=SAMPLES, delay=0.0):
    pid = zc.PID(KC, TAU_I, TAU_D, dt=DT, limits=(LOW, HIGH))
    return zc.simulate(zc.Process(G, delay), pid, samples * DT, setpoint=setpoint(samples)).yk


def with_python_control():
    """The same loop, at the samples only."""

    def law(state, inputs):
        (total, last), e = state, inputs[0] - inputs[1]
        wanted = KC * (e + DT / TAU_I * (total + e) + TAU_D / DT * (e - last))
        u = min(max(wanted, LOW), HIGH)
        return [total if (wanted - u) * e > 0 else total + e, e], u

    pid = ct.nlsys(
        lambda t, x, inputs, params: law(x, inputs)[0],
        lambda t, x, inputs, params: law(x, inputs)[1],
        inputs=["r", "y"],
        outputs="u",
        states=2,
        dt=DT,
    )
    plant = ct.ss(ct.c2d(ct.ss(G), DT), inputs="u", outputs="y")
    loop = ct.interconnect([plant, pid], inputs="r", outputs="y")
    return ct.input_output_response(loop, np.arange(SAMPLES + 1) * DT, setpoint(SAMPLES)).outputs


def best_times(jobs, rounds=5):
    """Take the jobs in turn, so that a busy spell slows them all."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, (job, repeats) in jobs.items():
            start = time.perf_counter()
            for _ in range(repeats):
                job()
            best[name] = min(best[name], (time.perf_counter() - start) / repeats)
    return best


def peak_memory(samples):
    tracemalloc.start()
    with_zcourse(samples)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main():
    np.testing.assert_allclose(with_zcourse(), with_python_control(), atol=1e-9)
    t = best_times(
        {
            "baseline": (with_python_control, 1),
            "plain": (with_zcourse, 5),
            "long": (lambda: with_zcourse(10 * SAMPLES), 1),
            "delayed": (lambda: with_zcourse(delay=2000.5 * DT), 5),
        }
    )
    for label, name in (("python-control", "baseline"), ("zcourse", "plain")):
        print(f"{label}: {t[name] / SAMPLES * 1e6:.1f} microseconds a sample")
    memory = peak_memory(10 * SAMPLES) / peak_memory(SAMPLES)
    rows = [
        ("times faster than python-control", t["baseline"] / t["plain"], 30, np.inf),
        ("times the time, for 10 times the samples", t["long"] / t["plain"], 0, 13),
        ("times the memory, for 10 times the samples", memory, 0, 11),
        ("times the time, with 2000.5 samples of dead time", t["delayed"] / t["plain"], 0, 1.3),
    ]
    for label, ratio, least, most in rows:
        target = f"at least {least}" if least else f"at most {most}"
        print(f"{ratio:6.2f} {label} ({target}: {'met' if least <= ratio <= most else 'MISSED'})")
    return int(not all(least <= ratio <= most for _, ratio, least, most in rows))


if __name__ == "__main__":
    sys.exit(main())
