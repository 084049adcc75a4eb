"""One assignment and one sandbox, shared by the tests of assign and grade."""

import copy
import json
from pathlib import Path

import pytest

from zcourse.lecturer.assigning.assign import make_assignment
from zcourse.lecturer.assigning.key import load_key
from zcourse.lecturer.marking.marker import mark_notebook
from zcourse.lecturer.notebook_file import read_cells
from zcourse.lecturer.running.host import Conditions, Host

EXAMPLE = Path(__file__).parents[2] / "examples" / "cooling.ipynb"


class Notebook:
    """A notebook that a test can maltreat. Cells are found by some of their text."""

    def __init__(self, path, student="sample-1"):
        self.json = json.loads(Path(path).read_text(encoding="utf-8"))
        self.cells = self.json["cells"]
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])
        self.swap('student_id = ""', f"student_id = {student!r}")

    def at(self, text):
        code = (i for i, cell in enumerate(self.cells) if cell["cell_type"] == "code")
        return next(i for i in code if text in self.cells[i]["source"])

    def swap(self, old, new):
        cell = self.cells[self.at(old)]
        cell["source"] = cell["source"].replace(old, new)
        return self

    def rewrite(self, text, *sources):
        i = self.at(text)
        self.cells[i : i + 1] = map(self.code, sources)
        return self

    def add(self, *sources, before="q2 = "):
        i = len(self.cells) if before is None else self.at(before)
        self.cells[i:i] = map(self.code, sources)
        return self

    def move(self, text, index):
        self.cells.insert(index, self.cells.pop(self.at(text)))
        return self

    def each(self, **fields):
        for cell in self.cells:
            cell.update(copy.deepcopy(fields))
        return self

    @staticmethod
    def code(source):
        blank = {"metadata": {}, "outputs": [], "execution_count": None}
        return {"cell_type": "code", "id": f"c{abs(hash(source))}", "source": source, **blank}

    def __bytes__(self):
        return json.dumps(self.json, ensure_ascii=False).encode()


@pytest.fixture(scope="session")
def homework(tmp_path_factory):
    """cooling_pole (2 points) and cool (3) are private; converter (2) and adc (3) are stock."""
    folder = tmp_path_factory.mktemp("homework")
    make_assignment([str(EXAMPLE), "1:converter,adc"], title="Homework 1").save(folder)
    return folder


@pytest.fixture(scope="session")
def key(homework):
    return load_key(homework)


@pytest.fixture(scope="session")
def notebook():
    return Notebook


@pytest.fixture(scope="session")
def solved(homework):
    """Makes a student's notebook with every answer right."""
    return lambda student="sample-1": Notebook(homework / "solution.ipynb", student).swap(
        '    problems="problems.py",\n', ""
    )


@pytest.fixture(scope="session")
def host():
    with Host(Conditions("sandbox", timeout=5, memory=200)) as host:
        yield host


@pytest.fixture(scope="session")
def mark(host, key):
    """Marks a notebook in the sandbox."""

    def mark(notebook, key=key, timeout=5):
        host.conditions = Conditions("sandbox", timeout=timeout, memory=200)
        return mark_notebook(host, read_cells(bytes(notebook)), key)

    return mark
