"""Lesson 8: PID for a real plant."""

PART = "PID"
YOU_LEARN_TO = "prevent windup, kick, noise and bumps"
FOLLOWS = "26.1"
