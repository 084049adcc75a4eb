"""A program written against a release keeps working: its names, arguments, commands and flags.

Run as a module, this file records what is new. It changes nothing that is recorded.
"""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import pytest

import zcourse as zc
from zcourse import grading
from zcourse.cli import main

RECORD = Path(__file__).with_name("surface.json")
RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def arguments(function):
    """Each argument as [name, kind, default]. A default of None means that it is required."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a class that takes whatever its built-in parent takes
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def members(kind):
    """The public methods, properties and fields that the package gives a class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("zcourse")]
    names = {name for base in ours for name in vars(base)}
    names |= {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(name for name in names if not name.startswith("_"))


def surface():
    """Every public name, with its arguments, or with None if it is not called."""
    things = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (zc, zc.symbolic, zc.demos, grading)
        for name in module.__all__
    }
    HG = zc.zinv([0, 0.5], [1, -0.5], 1)
    fit = zc.fit_fopdt(
        zc.StepTest(range(40), [0] + [1] * 39, [0] + [1 - 0.8**n for n in range(39)])
    )
    results = [zc.simulate(1, 0.5, 2, dt=1), zc.margins(HG), zc.jury([1]), zc.ultimate(HG), fit]
    things |= {f"result.{type(result).__name__}": type(result) for result in results}
    found = {}
    for name, thing in things.items():
        called = inspect.isroutine(thing) or inspect.isclass(thing) and "result." not in name
        found[name] = arguments(thing) if called else None
        for member in members(thing) if inspect.isclass(thing) else []:
            method = getattr(thing, member, None)
            found[f"{name}.{member}"] = arguments(method) if inspect.isroutine(method) else None
    for name, command in main.commands.items():
        found[f"command.{name}"] = None
        flags = (flag for option in command.params for flag in option.opts if flag[0] == "-")
        found |= {f"command.{name}.{flag}": None for flag in flags}
    return found


@pytest.fixture(scope="module")
def today():
    return surface()


def breaks(old, new):
    """List what a call that fitted the arguments ``old`` could meet in ``new``."""
    now = {name: (i, kind, default) for i, (name, kind, default) in enumerate(new)}
    faults = [
        f"{name} is new, and has no default"
        for name, kind, default in new
        if default is None and "VAR" not in kind and name not in [entry[0] for entry in old]
    ]
    for i, (name, kind, default) in enumerate(old):
        if name not in now:
            faults.append(f"{name} has gone")
            continue
        place, new_kind, new_default = now[name]
        # An argument may be renamed if its old name stays as a keyword, and its place is filled.
        renamed = (
            new_kind == "KEYWORD_ONLY"
            and i < len(new)
            and new[i][0] not in dict.fromkeys(e[0] for e in old)
        )
        if kind in BY_POSITION and not (
            place == i and new_kind == kind or renamed and new[i][1] in BY_POSITION
        ):
            faults.append(f"{name} has moved")
        if default not in (None, new_default):
            faults.append(f"{name} has a new default")
    return faults


def test_every_released_name_takes_its_released_arguments(today):
    assert set(RELEASED["names"]) - set(today) == set()
    faults = {
        name: breaks(old, today[name]) for name, old in RELEASED["names"].items() if old is not None
    }
    assert {name: fault for name, fault in faults.items() if fault} == {}


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, b=1, c=2, *, d=0: 0, None),
        (lambda z=None, b=1, *, a=None: 0, None),
        (lambda z, b=1: 0, "a has gone"),
        (lambda a, c=2, b=1: 0, "b has moved"),
        (lambda a, *, b=1: 0, "b has moved"),
        (lambda a, b=2: 0, "b has a new default"),
        (lambda a, b=1, *, c: 0, "c is new, and has no default"),
    ],
)
def test_a_break_is_told_from_an_addition(changed, fault):
    faults = breaks(arguments(lambda a, b=1: 0), arguments(changed))
    assert fault in faults if fault else not faults


@pytest.mark.parametrize("module", RELEASED["modules"])
def test_a_released_import_path_gives_the_same_objects(module):
    found = importlib.import_module(module)
    lesson = module.startswith("zcourse.problems.") and zc.Sheet("", lesson=int(module[-2:]))
    for name in RELEASED["modules"][module]:
        if lesson:
            assert vars(getattr(found, name).given("")).keys() == vars(lesson.question(name)).keys()
        else:
            homes = (zc, zc.symbolic, zc.demos, grading)
            assert any(getattr(home, name, None) is getattr(found, name) for home in homes)


@pytest.mark.parametrize("name", RELEASED["diagrams"])
def test_a_released_diagram_keeps_its_name(name):
    assert zc.diagram(name).axes


if __name__ == "__main__":
    RELEASED["names"] = surface() | RELEASED["names"]
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in RELEASED.items()
    )
    RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8", newline="\n")
