"""Lesson 7: The digital PID."""

PART = "PID"
YOU_LEARN_TO = "write the position and velocity forms"
FOLLOWS = "26.1"
