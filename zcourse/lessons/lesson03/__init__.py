"""Lesson 3: The Z-transform."""

PART = "From signals to code"
YOU_LEARN_TO = "turn sequences into algebra, and back"
FOLLOWS = "13.3"
EARLIER_SHEETS = [7]  # how many questions the sheet had in earlier releases
