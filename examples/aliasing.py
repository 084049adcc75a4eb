"""A question that marks itself, and two that the lecturer marks: one in words and one a plot."""

from zcourse.grading import Number, Written, question


@question(
    points=1,
    given={"f": [52.0, 55.0, 58.0, 60.0], "fs": [45.0, 50.0]},
    hints=["Adding the sampling rate to a frequency, or taking it away, changes no sample."],
)
def hum_alias(q):
    """Where the hum appears."""
    return Number(q.f - q.fs, {"That is the Nyquist frequency.": q.fs / 2})


@question(points=2)
def hum_plot(q):
    """Plot the hum and its samples."""
    return Written(
        """
        1 point: the samples lie on the fast wave, and trace a slow one.
        1 point: both axes have a label, and time has its unit.
        """
    )


@question(points=2)
def why_analogue(q):
    """Why the filter must be analogue."""
    return Written(
        """
        1 point: once sampled, the hum has the same samples as a real slow signal.
        1 point: so a digital filter that removes one removes the other.
        """
    )
