"""Build lessons:  python tools/build.py [LESSON ...]

It runs their notebooks again, and writes exercises/ and the tables of lessons.
A notebook is rewritten only if its text or what it prints has changed, because pictures differ
in their last bit from one machine to the next. Pass --pictures after changing a figure.
"""

import argparse
import base64
import copy
import hashlib
import io
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

from tools.tables import with_table
from zcourse import course
from zcourse.grading.questions import stock
from zcourse.lecturer.blanking import blank_sheet
from zcourse.live import still

ROOT = Path(__file__).resolve().parent.parent
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
    "zcourse": {"format": 1},
}


def read(path: Path) -> NotebookNode:
    """Open a notebook."""
    return nbformat.read(path, as_version=4)


def write(notebook: NotebookNode, path: Path) -> None:
    """Save a notebook, with the same line ends on every system."""
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    print("wrote", path.relative_to(ROOT))


def sheet_for(solution: Path) -> NotebookNode:
    """The exercise sheet that belongs to a solution notebook."""
    return blank_sheet(read(solution), stock(int(solution.name[:2])))


def execute(path: Path) -> NotebookNode:
    """Run a notebook, and take out all that belongs to this run or this machine."""
    notebook = read(path)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": str(path.parent)}},
    ).execute()
    notebook.metadata, notebook.nbformat_minor = nbformat.from_dict(METADATA), 5
    still.keep_stills(notebook)
    ids: list[str] = []
    for cell in notebook.cells:
        cell.id = hashlib.sha256(cell.source.encode()).hexdigest()[:8]
        while cell.id in ids:
            cell.id += "-"
        ids.append(cell.id)
        tags = set(cell.metadata.get("tags", []))
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise RuntimeError(f"{path.name} prints a warning:\n{output.text}")
            if output.get("data", {}).get("text/plain") == still.TEXT:
                tags.add("nbval-ignore-output")  # a widget's messages differ from run to run
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = shrink(output.data["image/png"])
        cell.metadata = nbformat.from_dict({"tags": sorted(tags)} if tags else {})
    return notebook


def shrink(picture: str) -> str:
    """Reduce a base64 PNG to 256 colours, which is a third of the size and looks the same."""
    image = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB")
    out = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        out, "png", optimize=True
    )
    return base64.b64encode(out.getvalue()).decode()


def without_pictures(notebook: NotebookNode) -> NotebookNode:
    """A copy to compare by."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.pop("metadata", None)
            output.get("data", {}).pop("image/png", None)
    return notebook


def build(path: Path, pictures: bool) -> None:
    """Bring one notebook up to date, and its sheet if it is a solution."""
    old, new = read(path), execute(path)
    if old != new if pictures else without_pictures(old) != without_pictures(new):
        write(new, path)
    if path.parent.name == "solutions":
        target, sheet = ROOT / "exercises" / path.name, sheet_for(path)
        if not target.exists() or read(target) != sheet:
            write(sheet, target)


def write_tables() -> None:
    """Bring the tables of lessons up to date."""
    readme, start = ROOT / "README.md", ROOT / course.START_PAGE
    text = with_table(readme.read_text(encoding="utf-8"), ROOT, on_start_page=False)
    readme.write_text(text, encoding="utf-8", newline="\n")
    page = read(start)
    for cell in page.cells:
        cell.source = with_table(cell.source, ROOT, on_start_page=True)
    if page != read(start):
        write(page, start)


def main() -> None:
    """Build the lessons named on the command line, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="numbers such as 3, or paths of notebooks")
    parser.add_argument("--pictures", action="store_true", help="store new pictures too")
    options = parser.parse_args()
    every = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("solutions/*.ipynb")])
    paths = [] if options.lessons else every
    for word in options.lessons:
        found = [p for p in every if p.name.startswith(f"{word:0>2}_") or p == Path(word).resolve()]
        paths += found or parser.error(f"there is no lesson {word}")
    write_tables()
    with ProcessPoolExecutor(min(len(paths), os.cpu_count() or 1)) as pool:
        jobs = {path: pool.submit(build, path, options.pictures) for path in paths}
    failed = {path: error for path, job in jobs.items() if (error := job.exception())}
    if failed:
        sys.exit(
            "\n\n".join(f"{path.relative_to(ROOT)}: {error}" for path, error in failed.items())
        )


if __name__ == "__main__":
    main()
