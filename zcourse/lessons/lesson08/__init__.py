"""Lesson 8: PID for a real plant."""

PART = "PID"
YOU_LEARN_TO = "cure windup, kick, noise and bumps"
FOLLOWS = "26.1"
