"""Lesson 5: Difference equations."""

PART = "From signals to code"
YOU_LEARN_TO = "turn a transfer function into code"
FOLLOWS = "13.5"
