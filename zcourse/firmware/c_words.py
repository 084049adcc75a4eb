"""Names and numbers as C spells them."""

import re

import numpy as np

from ..numerics import checks

MAX_NAME = 40  # C99 reads 63 characters of a name, and "_gc_step_feedforward" needs 20

# A sketch is compiled as C++, so its keywords count too.
_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
    constinit continue decltype default delete do double dynamic_cast else enum explicit export
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""


def check_name(name: str) -> None:
    """Refuse a name that C or C++ would not take."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(
            f"{name!r:.60} is not a C identifier that you may use. Start with a letter, and use "
            'only the letters a to z, digits and underscores, as in "heater_1".'
        )
    if name in _KEYWORDS.split():
        raise ValueError(f'"{name}" is a keyword of C or C++. Try "my_{name}".')
    if len(name) > MAX_NAME:
        raise ValueError(f"The name has {len(name)} characters. Use {MAX_NAME} or fewer.")


def literal(value: float, real: str) -> str:
    """Write a number with the fewest digits that give it back exactly."""
    value = checks.number(value, "A coefficient")
    if real == "double":
        return repr(value)
    if abs(value) > float(np.finfo(np.float32).max):
        raise ValueError(f'{value:g} is too large for a float. Use precision="double".')
    return f"{np.float32(value)!s}f"
