"""What the reader has to ask its user, together with the likeliest answer."""

from typing import Any


class Ambiguity(ValueError):
    """The data can be read in two ways. ``guess`` holds arguments that would settle it."""

    def __init__(self, message: str, **guess: Any) -> None:
        super().__init__(message)
        self.guess = guess
