"""Lesson 4: Tustin's method."""

PART = "From signals to code"
YOU_LEARN_TO = "turn an analogue controller into a digital one"
FOLLOWS = "13.4"
EARLIER_SHEETS = [6]  # how many questions the sheet had in earlier releases
