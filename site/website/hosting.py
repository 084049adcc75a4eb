"""The notebooks to download, and those for Colab with the wheel that they install."""

import io
import re
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

import nbformat

from zcourse.lecturer.assigning.install_cell import install_cell

from . import ROOT, BuildError, downloads, write
from .pages import Page

# Colab opens notebooks from GitHub only, so the workflow pushes _site/colab to this branch.
BRANCH = "site-colab"


@dataclass(frozen=True)
class Host:
    """The addresses of the repository and of the published site, with no slash at the end."""

    repository: str
    site: str

    @classmethod
    def at(cls, repository: str, site: str | None) -> "Host":
        """Without an address, the site is where GitHub Pages puts it."""
        found = re.fullmatch(r"https://github\.com/([\w-]+)/([\w.-]+?)(\.git)?/?", repository)
        if not found:
            raise BuildError(
                f"Colab opens notebooks from GitHub only, and {repository!r:.100} is not a "
                "repository there. Give it as https://github.com/OWNER/NAME"
            )
        owner, name = found[1], found[2]
        domain = f"{owner.lower()}.github.io"
        site = site or f"https://{domain}/{'' if name.lower() == domain else name}"
        if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", site):
            raise BuildError(f"{site!r:.100} is not a site's address. Begin it with https://")
        return cls(f"https://github.com/{owner}/{name}", site.rstrip("/"))

    def colab_link(self, page: Page) -> str:
        colab = self.repository.replace("github.com", "colab.research.google.com/github", 1)
        return f"{colab}/blob/{BRANCH}/{page.source.relative_to(ROOT).as_posix()}"


def wheel(solutions: bool) -> tuple[str, bytes]:
    """The course's wheel and its name, with the worked solutions only if they are wanted."""
    unwanted = () if solutions else "zcourse/_course/solutions/"
    with tempfile.TemporaryDirectory() as folder:
        plainly = ["--no-deps", "--no-build-isolation", "--no-index"]
        downloads.run(sys.executable, "-m", "pip", "wheel", *plainly, "-w", folder, ROOT)
        (path,) = Path(folder).glob("*.whl")
        with zipfile.ZipFile(path) as whole, zipfile.ZipFile(file := io.BytesIO(), "w") as kept:
            for member in (m for m in whole.infolist() if not m.filename.startswith(unwanted)):
                content = whole.read(member)
                if member.filename.endswith(".dist-info/RECORD"):
                    lines = content.decode().splitlines(keepends=True)
                    content = "".join(x for x in lines if not x.startswith(unwanted)).encode()
                kept.writestr(member, content)
    return path.name, file.getvalue()


def build(out: Path, pages: list[Page], host: Host | None, solutions: bool) -> None:
    """Put each page's notebook beside it."""
    paths = {page.source.relative_to(ROOT): page.source for page in pages if page.is_notebook}
    for name, path in paths.items():
        write(out / name, path.read_bytes())
    if host:
        file, content = wheel(solutions)
        write(out / file, content)
        for name, path in paths.items():
            notebook = nbformat.read(path, as_version=4)
            set_up = nbformat.v4.new_code_cell(install_cell(f"{host.site}/{file}"), id="set-up")
            notebook.cells.insert(1, set_up)  # under the title
            write(out / "colab" / name, nbformat.writes(notebook))
