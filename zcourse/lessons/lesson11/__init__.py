"""Lesson 11: Dahlin and Vogel-Edgar."""

PART = "Designs that use a model"
YOU_LEARN_TO = "trade speed for safety; remove ringing"
FOLLOWS = "26.3"
