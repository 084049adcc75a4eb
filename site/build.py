"""Build the course's website in _site/, and serve it on this computer."""

import argparse
import contextlib
import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads; the matrices are tiny

from website import (
    ROOT,
    BuildError,
    book,
    demos,
    downloads,
    hosting,
    pages,
    pdf,
    runtime,
    serving,
    write,
)

STAMP = ".nojekyll"  # GitHub then serves the files as they are. It also marks a folder as a build


def build(options: argparse.Namespace) -> None:
    """The last build stays until the new one is whole."""
    out: Path = options.out.resolve()
    ours = all((out / name).exists() for name in (STAMP, "python/parts.json"))
    if out.exists() and not ours and (out.is_file() or any(out.iterdir())):
        raise BuildError(f"{out} holds something other than this website. Choose another: --out")
    if options.address and not options.repository:
        raise BuildError("--address is for the links to Colab, which need --repository too.")
    host = hosting.Host.at(options.repository, options.address) if options.repository else None
    wanted = pages.chosen(pages.listed(options.solutions), options.pages)
    lessons = [page for page in wanted if page.is_lesson]
    names = list(dict.fromkeys(name for page in wanted for name in page.demos))
    downloads.npm_packages()
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="._site", dir=out.parent) as scratch:
        new = Path(scratch, "site")
        write(new / STAMP, "")
        found = demos.captured(names)  # before any thread starts, since it forks
        print(f"Writing {len(wanted)} pages ...", flush=True)
        with ThreadPoolExecutor() as pool:
            tried = pool.submit(runtime.build, new, found)
            book.build(new, wanted, host, pdf.NAME if lessons else None)
            hosting.build(new, wanted, host, options.solutions)
            if lessons:
                pdf.build(new, lessons)
        failed = tried.result()
        if out.exists():
            shutil.rmtree(out)
        new.rename(out)
    for name, reason in failed.items():
        print(f"{name} keeps only its presets. {reason}")
    print(f"Built {out}. {len(names) - len(failed)} of {len(names)} demos are live.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py site", description=__doc__)
    parser.add_argument("pages", nargs="*", help="only these: a lesson's number, or part of a name")
    parser.add_argument("--build", action="store_true", help="build it, and do not serve it")
    parser.add_argument("--solutions", action="store_true", help="include the worked solutions")
    parser.add_argument("--repository", help="https://github.com/OWNER/NAME, for links to Colab")
    parser.add_argument("--address", help="of the published site, if not the one that Pages gives")
    parser.add_argument("--out", type=Path, default=ROOT / "_site", help="the folder to write")
    parser.add_argument("--port", type=int, default=8000)
    options = parser.parse_args()
    try:
        with contextlib.ExitStack() as stack:
            if not options.build:  # first, so that a busy port does not waste a build
                server = stack.enter_context(serving.server(options.out, options.port))
            build(options)
            if not options.build:
                print(f"Open http://127.0.0.1:{server.server_port}/  Ctrl+C stops it.", flush=True)
                server.serve_forever()
    except BuildError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
