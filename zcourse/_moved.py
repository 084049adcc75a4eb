"""Import paths of earlier releases. They keep working, and the project itself uses none."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, and the modules that now hold its names.
MOVED: dict[str, list[str]] = {
    "design.step_test": ["design.step_data", "datafiles.step_test"],
    "systems.checks": ["numerics.checks"],
    "systems.polynomials": ["numerics.polynomials"],
    "systems.symbolic_forward": ["symbolic.forward"],
    "systems.symbolic_inverse": ["symbolic.inverse"],
    "systems.symbols": ["symbolic.symbols"],
    "views.diagrams": ["lessons.catalogue"],
    "views.explore": ["live.explore"],
    "problems": [],
    **{f"problems.lesson{n:02d}": [f"lessons.lesson{n:02d}.questions"] for n in range(1, 16)},
    **{f"demos.lesson{n:02d}": [f"lessons.lesson{n:02d}.demos"] for n in range(16)},
}


def _homes(name: str) -> list[str] | None:
    return MOVED.get(name.removeprefix("zcourse.")) if name.startswith("zcourse.") else None


def load(name: str) -> ModuleType | None:
    """Import a module by its old name, or return None if there was no such module."""
    return None if _homes(name) is None else importlib.import_module(name)


class Finder:
    """Makes an old module, when it is imported, out of the names in its new homes."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        homes = _homes(name)
        return None if homes is None else ModuleSpec(name, self, is_package=not homes)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _homes(module.__name__) or []:
            names = vars(importlib.import_module(f"zcourse.{home}"))
            vars(module).update((k, v) for k, v in names.items() if k[:2] != "__" or k == "__all__")


# In front, or a folder that an update left behind with only its __pycache__ would be found first.
sys.meta_path.insert(0, Finder())
