"""Lesson 16: State feedback."""

PART = "Beyond the two chapters"
YOU_LEARN_TO = "place every pole; estimate what you cannot measure"
FOLLOWS = ""
