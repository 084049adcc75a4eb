"""Lesson 9: Tuning a PID."""

PART = "PID"
YOU_LEARN_TO = "tune by table, optimiser, margin and poles"
FOLLOWS = "26.2"
EARLIER_SHEETS = [6]  # how many questions the sheet had in earlier releases
