"""The units that time can be given in: their lengths, and how people spell them."""

import re
from typing import Any

SECONDS = {"µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
SPELLINGS = {
    "µs": r"[uµμ]s|[uµμ]secs?|micros|microsec(ond)?s?",
    "ms": r"ms|msecs?|millis|millisec(ond)?s?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}


def spelled(word: str) -> str | None:
    """Return the key of ``SECONDS`` that ``word`` spells, or ``None``.

    Examples
    --------
    >>> spelled("Minutes"), spelled("us"), spelled("volts")
    ('min', 'µs', None)
    """
    for unit, spellings in SPELLINGS.items():
        if re.fullmatch(spellings, word.strip(), re.IGNORECASE):
            return unit
    return None


def unit(value: Any, name: str = "time_unit") -> str:
    """Return the key of ``SECONDS`` for the argument ``name``, or say what it may be."""
    if isinstance(value, str) and (found := spelled(value)):
        return found
    raise ValueError(f'{name} must be one of "s", "ms", "us", "min", "h", but it is {value!r:.60}.')


def advice(time_unit: str) -> list[str]:
    """Return the lines that tell the user of a model what to pass, if it is not in seconds."""
    known = spelled(str(time_unit))
    if known is None:
        return [f"Times are in {time_unit}. Turn t into seconds before you design for firmware."]
    line = f'Times are in {known}: give dt in {known} too, and pass time_unit="{known}" to .to_c()'
    return [] if known == "s" else [line]
