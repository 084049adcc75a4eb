"""Lesson 13: Feedforward."""

PART = "Designs that use a model"
YOU_LEARN_TO = "cancel a load before it shows"
FOLLOWS = "26.4"
