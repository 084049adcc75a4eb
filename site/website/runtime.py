"""Packs the Python that the browser runs, and tries each demo on it."""

import gzip
import hashlib
import importlib.util
import io
import json
import re
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from zcourse import course

from . import CACHE, NPM, SITE, demos, downloads, write

LIBRARIES = ["control", "cycler", "lazy_loader", "tclab"]
UNUSED = re.compile(r"/(tests|f2py|include|lib/pkgconfig|_examples)/|\.(pyi|a|pxd)$")


def _files(results: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(downloads.numpy_wheel()) as wheel:
        yield from (
            (name, wheel.read(name)) for name in wheel.namelist() if not UNUSED.search(name)
        )
    folders = [course.PACKAGE, SITE / "in_browser"]
    for library in LIBRARIES:
        spec = importlib.util.find_spec(library)
        assert spec and spec.origin
        folders.append(Path(spec.origin).parent)
        for file in metadata.files(library) or []:
            if file.name.startswith(("LICEN", "METADATA")):
                yield file.as_posix(), file.read_binary()
    for folder in folders:
        for path in sorted([*folder.rglob("*.py"), *folder.glob("__init__.pyi")]):
            name = path.relative_to(folder.parent).as_posix()
            if not demos.LEFT_OUT.match(name) and "/tests/" not in name:
                yield name, path.read_bytes()
    yield from ((f"in_browser/{name}.pickle", kept) for name, kept in results.items() if kept)


def _parts(results: dict[str, bytes]) -> dict[str, bytes]:
    packages = io.BytesIO()
    with zipfile.ZipFile(packages, "w") as archive:  # not compressed, since the whole will be
        for name, content in _files(results):
            archive.writestr(zipfile.ZipInfo(name), content)
    names = ["pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]
    parts = {name: (NPM / "pyodide" / name).read_bytes() for name in names}
    lock = json.loads((NPM / "pyodide/pyodide-lock.json").read_bytes()) | {"packages": {}}
    return parts | {"pyodide-lock.json": json.dumps(lock).encode(), "ours.zip": packages.getvalue()}


def pack(folder: Path, results: dict[str, bytes]) -> None:
    """Write each part under a name that changes with it, compressed whatever the host does."""
    listed = {}
    for name, content in _parts(results).items():
        file = f"{name}.{hashlib.sha256(content).hexdigest()[:12]}.bin"
        cached = CACHE / "parts" / name / file
        if not cached.exists():
            for old in cached.parent.glob("*"):
                old.unlink()
            write(cached.with_name("partial"), gzip.compress(content, 6, mtime=0))
            cached.with_name("partial").rename(cached)
        write(folder / file, cached.read_bytes())
        listed[name] = {"file": file, "size": cached.stat().st_size}
    write(folder / "parts.json", json.dumps(listed))
    write(folder / "pyodide.js", (NPM / "pyodide/pyodide.mjs").read_bytes())


def failures(folder: Path, described: dict[str, demos.Data]) -> dict[str, str]:
    """Why a demo fails on the packed Python, at a preset or at an end of a control."""
    requests = []
    for name, demo in described.items():
        tried = [preset["values"] for preset in demo["presets"]]
        for key, control in demo["controls"].items():
            tried += [tried[0] | {key: end} for end in demos.ends(control)]
        requests += [{"module": demo["module"], "name": name, "values": v} for v in tried]
    key = hashlib.sha256((folder / "parts.json").read_bytes() + json.dumps(requests).encode())
    cached = CACHE / "tried" / key.hexdigest()
    if not cached.exists():
        print("Trying the demos on the browser's Python ...", flush=True)
        found = downloads.node("try_demos.js", {"folder": str(folder), "requests": requests})
        write(cached, json.dumps(found))
    return json.loads(cached.read_bytes())


def build(out: Path, found: dict[str, tuple[demos.Data, bytes]]) -> dict[str, str]:
    """Write the demos and their Python. Return those that cannot be live, and why."""
    described = {name: demo for name, (demo, _) in found.items()}
    pack(out / "python", {name: results for name, (_, results) in found.items()})
    failed = failures(out / "python", described)
    for name, demo in described.items():
        write(out / "demos" / f"{name}.json", json.dumps(demo | {"live": name not in failed}))
    return failed
