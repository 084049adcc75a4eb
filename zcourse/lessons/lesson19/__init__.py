"""Lesson 19: Arithmetic and timing."""

PART = "Beyond the two chapters"
YOU_LEARN_TO = "allow for delay, jitter and rounding; write a PI in integers"
FOLLOWS = ""
