"""The start page."""

PART = ""
YOU_LEARN_TO = "use a slider, and find your way; the notation, and MATLAB in Python"
FOLLOWS = ""
