"""Lesson 14: Dead-time compensation."""

PART = "Designs that use a model"
YOU_LEARN_TO = "predict across a delay"
FOLLOWS = "26.1, 26.5"
