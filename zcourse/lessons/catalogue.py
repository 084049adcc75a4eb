"""The block diagrams of all the lessons, by name."""

from collections.abc import Callable

from matplotlib.figure import Figure

from zcourse import course
from zcourse.views.diagram_kit import Diagram


def drawings() -> dict[str, Callable[[Diagram], None]]:
    """The function that draws each diagram."""
    lessons = (course.listed("diagrams", lesson) for lesson in course.modules("diagrams"))
    return {name: drawing for lesson in lessons for name, drawing in lesson.items()}


def diagram(name: str) -> Figure:
    """Draw one of the course's block diagrams.

    Examples
    --------
    >>> fig = diagram("sampled_loop")
    """
    known = drawings()
    if name not in known:
        raise ValueError(f"There is no diagram {name!r}. Choose from: {', '.join(known)}.")
    page = Diagram()
    known[name](page)
    return page.finish()
