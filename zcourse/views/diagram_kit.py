"""The few shapes that block diagrams are made of, placed by coordinates on schemdraw."""

from typing import Any, NamedTuple

from matplotlib.figure import Figure
from schemdraw import Drawing, dsp, elements, flow

from .style import GREY, WIDTH, figure

Point = tuple[float, float]

INCHES = 0.42  # to a unit, so a diagram up to 18 units wide is shown at full size
DIGITAL, CONTINUOUS = "#DCEDF8", "#FCE9D9"


class Shape(NamedTuple):
    """Where a shape is, and the four points on it that wires join."""

    x: float
    y: float
    w: float
    h: float

    @property
    def W(self) -> Point:
        return self.x - self.w / 2, self.y

    @property
    def E(self) -> Point:
        return self.x + self.w / 2, self.y

    @property
    def N(self) -> Point:
        return self.x, self.y + self.h / 2

    @property
    def S(self) -> Point:
        return self.x, self.y - self.h / 2


class Diagram:
    """A block diagram. What runs in the computer is blue, and the physical world is orange."""

    def __init__(self) -> None:
        self._parts: list[elements.Element] = []
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []

    def block(
        self, x: float, y: float, text: str, w: float = 2, h: float = 1.2, *, digital: bool = True
    ) -> Shape:
        """A box centred on (x, y)."""
        box = flow.Box(w=w, h=h).anchor("center").at((x, y)).theta(0)
        self._parts.append(box.fill(DIGITAL if digital else CONTINUOUS))
        self.text(x, y, text)
        return Shape(x, y, w, h)

    def sum(self, x: float, y: float, **signs: str) -> Shape:
        """A summing junction. ``W="+", S="-"`` writes the sign beside each input."""
        circle = flow.Circle(r=0.25).anchor("center").at((x, y)).theta(0)
        self._parts.append(circle.fill("white"))
        places = {"W": (-0.5, 0.35), "S": (0.4, -0.5), "N": (0.4, 0.5), "E": (0.5, -0.35)}
        for side, sign in signs.items():
            self.text(x + places[side][0], y + places[side][1], f"${sign}$")
        return Shape(x, y, 0.5, 0.5)

    def wire(self, *points: Point, label: str = "", arrow: bool = True) -> None:
        """A line through the points, with its label above the first stretch or to its right."""
        for i, (start, end) in enumerate(zip(points, points[1:]), start=2):
            head = arrow and i == len(points)
            line = dsp.Arrow(headwidth=0.2, headlength=0.25) if head else dsp.Line()
            self._parts.append(line.at(start).to(end))
        if label:
            (x0, y0), (x1, y1) = points[:2]
            if x0 == x1:
                self.text(x0 + 0.15, (y0 + y1) / 2, label, align="left")
            else:
                self.text((x0 + x1) / 2, y0 + 0.38, label)

    def branch(self, x: float, y: float) -> Point:
        """A dot where a signal splits."""
        self._parts.append(elements.Dot(radius=0.06).at((x, y)))
        return x, y

    def region(self, left: float, bottom: float, right: float, top: float, title: str) -> None:
        """A dashed outline, titled inside its top left corner."""
        outline = elements.Rect((left, bottom), (right, top)).at((0, 0)).theta(0)
        self._parts.append(outline.linestyle("--").color(GREY).linewidth(1))
        self.text(left + 0.2, top - 0.35, title, align="left", color=GREY)

    def text(
        self, x: float, y: float, text: str, align: str = "center", color: str = "black"
    ) -> None:
        """Words or maths."""
        self._texts.append((x, y, text, {"ha": align, "color": color}))

    def finish(self) -> Figure:
        """Draw it."""
        with figure() as fig:
            fig.set_layout_engine("none")
            ax = fig.add_axes((0, 0, 1, 1))
            drawing = Drawing(canvas=ax, show=False, fontsize=11, lw=1.3)
            for part in self._parts:
                drawing.add(part)
            left, bottom, right, top = drawing.get_bbox()
            drawing.draw(show=False)
            for x, y, text, look in self._texts:
                ax.text(x, y, text, va="center", size=11, zorder=5, linespacing=1.4, **look)
                bottom, top = min(bottom, y - 0.2), max(top, y + 0.2)
            ax.set(xlim=(left - 0.3, right + 0.3), ylim=(bottom - 0.3, top + 0.3), aspect="equal")
            ax.set_axis_off()
            scale = min(INCHES, WIDTH / (right - left + 0.6))
            fig.set_size_inches(scale * (right - left + 0.6), scale * (top - bottom + 0.6))
        return fig
