"""Lesson 1: Sampling."""

PART = "From signals to code"
YOU_LEARN_TO = "predict aliases; choose a filter and a converter"
FOLLOWS = "13.1"
