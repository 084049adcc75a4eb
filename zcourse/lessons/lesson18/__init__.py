"""Lesson 18: predictive control."""

PART = "Beyond the two chapters"
YOU_LEARN_TO = "plan moves over a horizon, within the actuator's limits"
FOLLOWS = ""
