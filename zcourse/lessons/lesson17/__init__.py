"""Lesson 17: polynomial design."""

PART = "Beyond the two chapters"
YOU_LEARN_TO = "place every pole, even of an unstable process; fit an ARX model"
FOLLOWS = ""
