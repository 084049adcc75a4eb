"""Private questions: the students get the ``given`` lists, and nothing else of this file."""

import numpy as np

from zcourse.grading import Function, Number, question, steps


@question(points=2, given={"tau": steps(20, 60, 5), "dt": [4, 5, 8, 10]})
def cooling_pole(q):
    """The pole of a cooling mug."""
    return Number(
        np.exp(-q.dt / q.tau),
        {
            "That is Euler's approximation. The question asks for the exact value.": 1
            - q.dt / q.tau,
            "Your mug heats up. Check the sign of the exponent.": np.exp(q.dt / q.tau),
        },
    )


@question(points=3)
def cool(q):
    """Simulate the mug."""

    def right(start, room, a, n):
        return room + (start - room) * a ** np.arange(n)

    def cases(rng):
        return [
            (rng.uniform(60, 95), room, rng.uniform(0.7, 0.95), rng.randint(10, 20))
            for room in (0.0, rng.uniform(15, 25), rng.uniform(-10, -1))
        ]

    return Function(
        right,
        cases,
        {
            "Your mug cools to 0 °C. It is the difference from the room that decays.": (
                lambda start, room, a, n: right(start, 0, a, n)
            ),
        },
    )
