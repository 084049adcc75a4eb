"""Lesson 6: Pulse transfer functions."""

PART = "From signals to code"
YOU_LEARN_TO = "model a sampled loop exactly; test its stability"
FOLLOWS = ""
EARLIER_SHEETS = [7]  # how many questions the sheet had in earlier releases
