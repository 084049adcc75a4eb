"""Pictures to look over:  python site/proof/contact_sheets.py FOLDER [NAME ...]

A row has one demo in Jupyter, then on the built site: wide and narrow, light and dark.
"""

import io
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import visiting
from PIL import Image
from website import demos, pages, pictures

ROWS, HEIGHT = 5, 460


def main(folder, *names):
    names = names or list(demos.lessons())
    cells = {pages.demo_of(cell): cell for page in pages.listed(False) for cell in page.cells}
    rows = {name: [pictures.picture(cells[name].outputs[-1]).png] for name in names}
    with visiting.served() as (address, _), visiting.chromium() as browser:
        for size in (visiting.DESK, visiting.PHONE | {"height": 1500}):
            for theme in ("light", "dark"):
                with visiting.visitor(browser, address, size, color_scheme=theme) as page:
                    visiting.visit(page, "index.html")
                    for name in names:
                        visiting.show(page, name)
                        rows[name].append(page.locator(".demo").screenshot())
    Path(folder).mkdir(parents=True, exist_ok=True)
    for first in range(0, len(names), ROWS):
        sheet = Image.new("RGB", (2600, ROWS * (HEIGHT + 10)), "grey")
        for row, name in enumerate(names[first : first + ROWS]):
            left = 0
            for png in rows[name]:
                picture = Image.open(io.BytesIO(png))
                picture.thumbnail((660, HEIGHT), Image.Resampling.LANCZOS)
                sheet.paste(picture, (left, row * (HEIGHT + 10)))
                left += picture.width + 8
        sheet.save(Path(folder, f"{first:02d}_{names[first]}.png"))


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
