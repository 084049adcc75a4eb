"""Words and keys, as people type them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

# A dash or space is a separator unless it is a sign, or stands between two digits.
SEPARATOR = re.compile(r"(?<=[^\W\d_])[\s_\-‐–—./]+(?=\w)|(?<=\d)[\s_\-‐–—]+(?=[^\W\d_])")


def _spelt(letter: re.Match[str]) -> str:
    return unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")


def bare(word: object) -> str:
    """A word without its case and separators: "Vogel_Edgar" is "vogeledgar", and "τ_I" "taui"."""
    text = unicodedata.normalize("NFKC", str(word)).casefold().strip().strip("().").strip()
    return SEPARATOR.sub("", re.sub("[α-ω]", _spelt, " ".join(text.split())))


def by_name(answer: Mapping[Any, Any], names: Iterable[str]) -> dict[str, list[Any]]:
    """For each name, the keys that stand for it. An exact key stands for nothing else."""
    names = list(names)
    spare = [key for key in answer if key not in names]
    alike = [bare(name) for name in names]
    return {
        name: [name]
        if name in answer
        else [key for key in spare if bare(key) == word and alike.count(word) == 1]
        for name, word in zip(names, alike)
    }
