"""Block diagrams. Each module here lists its drawings in ``__all__``."""

import importlib
import pkgutil
from collections.abc import Callable

from matplotlib.figure import Figure

from .sketch import Sketch


def _drawings() -> dict[str, Callable[[Sketch], None]]:
    names = (module.name for module in pkgutil.iter_modules(__path__))
    modules = (importlib.import_module(f".{name}", __name__) for name in names)
    return {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", [])}


def diagram(name: str) -> Figure:
    """Draw one of the course's block diagrams.

    Examples
    --------
    >>> fig = diagram("sampled_loop")
    """
    drawings = _drawings()
    if name not in drawings:
        raise ValueError(f"There is no diagram {name!r}. Choose from: {', '.join(drawings)}.")
    sketch = Sketch()
    drawings[name](sketch)
    return sketch.finish()
