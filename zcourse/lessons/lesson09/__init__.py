"""Lesson 9: Tuning a PID."""

PART = "PID"
YOU_LEARN_TO = "tune by table, optimiser, margin and poles"
FOLLOWS = "26.2"
