"""Stills: what a saved notebook shows in place of a demo until its cell is run."""

import io
from typing import Any

from PIL import Image, ImageDraw, ImageFont

WIDGET = "application/vnd.jupyter.widget-view+json"
TEXT = "<live figure>"
CAPTION = "This is a still picture. Run the cell above it to get the sliders."


def captioned(png: bytes) -> bytes:
    """Add a line under a frame, which tells the reader how to bring it to life."""
    frame = Image.open(io.BytesIO(png))
    size = frame.width // 60
    page = Image.new("RGB", (frame.width, frame.height + 2 * size), "#EEEEEE")
    page.paste(frame)
    middle = (frame.width / 2, frame.height + size)
    ImageDraw.Draw(page).text(middle, CAPTION, "#333333", ImageFont.load_default(size), "mm")
    out = io.BytesIO()
    page.save(out, "png")
    return out.getvalue()


def keep_stills(notebook: dict[str, Any]) -> None:
    """Drop each demo's link to its widget, which dies with the kernel, and keep its still."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "".join(data.get("text/plain", "")) == TEXT:
                data.pop(WIDGET, None)


def on_save(model: dict[str, Any], **_: Any) -> None:
    """JupyterLab's pre-save hook: tomorrow the page shows stills, not "model not found"."""
    if model.get("type") == "notebook" and model.get("content"):
        keep_stills(model["content"])
