"""Lesson 15: From data to firmware."""

PART = "Designs that use a model"
YOU_LEARN_TO = "go from a logged step test to C"
FOLLOWS = ""
