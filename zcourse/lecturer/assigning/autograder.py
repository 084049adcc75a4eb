"""The zip that sets an assignment up on Gradescope. It carries zcourse itself, and the key."""

import io
import re
import zipfile
from importlib import metadata
from pathlib import Path

from ...course import PACKAGE
from .install_cell import SERVERS
from .key import KEY, PROBLEMS

SETUP = """\
#!/usr/bin/env bash
# Gradescope's own scripts need the system's Python, so zcourse gets another, apart from it.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y python3-venv
python=python3
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    apt-get install -y python3.11 python3.11-venv
    python=python3.11
fi
"$python" -m venv /autograder/venv
/autograder/venv/bin/python -m pip install -r /autograder/source/requirements.txt
/autograder/venv/bin/python -m compileall -q /autograder/source/zcourse
/autograder/venv/bin/python -c 'import matplotlib.pyplot'
"""

RUN = """\
#!/usr/bin/env bash
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
export PYTHONPATH="$root/source"
exec "${AUTOGRADER_PYTHON:-$root/venv/bin/python}" -P -m zcourse.lecturer.marking.gradescope "$root"
"""


def autograder_zip(folder: Path) -> bytes:
    """Pack the assignment in this folder."""
    needs = [need for need in metadata.requires("zcourse") or [] if "extra ==" not in need]
    needs = [need for need in needs if re.split(r"[^\w-]", need)[0] not in SERVERS]
    files = {
        "setup.sh": SETUP.encode(),
        "run_autograder": RUN.encode(),
        "requirements.txt": "".join(f"{need}\n" for need in needs).encode(),
    }
    for path in filter(Path.is_file, (folder / KEY, folder / PROBLEMS)):
        files[f"key/{path.name}"] = path.read_bytes()
    for path in sorted(PACKAGE.rglob("*")):
        name = path.relative_to(PACKAGE.parent)
        if path.is_file() and not {"__pycache__", "_course"} & set(name.parts):
            files[name.as_posix()] = path.read_bytes()
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for path_in_zip, content in files.items():
            member = zipfile.ZipInfo(path_in_zip)
            member.create_system = 3  # Unix, or the mode below is ignored
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()
