"""Lesson 10: Direct synthesis."""

PART = "Designs that use a model"
YOU_LEARN_TO = "choose a response, and solve for the controller"
FOLLOWS = "26.3"
EARLIER_SHEETS = [7]  # how many questions the sheet had in earlier releases
