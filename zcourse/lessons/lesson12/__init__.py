"""Lesson 12: Internal model control."""

PART = "Designs that use a model"
YOU_LEARN_TO = "invert the part of a model that can be inverted"
FOLLOWS = "26.3"
EARLIER_SHEETS = [6]  # how many questions the sheet had in earlier releases
