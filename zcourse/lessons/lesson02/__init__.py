"""Lesson 2: Sampling in the loop."""

PART = "From signals to code"
YOU_LEARN_TO = "design for the lag of the hold; choose Δt"
FOLLOWS = "13.2"
EARLIER_SHEETS = [7]  # how many questions the sheet had in earlier releases
