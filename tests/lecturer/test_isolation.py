"""What students' code can reach. Every file and server here is the test's own."""

import inspect
import socket
import subprocess
import sys
import uuid
import zipfile
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from zcourse import course
from zcourse.grading.questions import stock, stock_lessons
from zcourse.lecturer.assigning.install_cell import install_cell
from zcourse.lecturer.marking.batch import choose_isolation
from zcourse.lecturer.marking.marker import mark_notebook
from zcourse.lecturer.notebook_file import read_cells
from zcourse.lecturer.running import sandbox
from zcourse.lecturer.running.host import Conditions, Host

SLEEPER = """import subprocess, sys
subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(100)", {!r}], **{})"""

SEARCH = """from pathlib import Path
files = [path for folder in {folders} for path in Path(folder).rglob("*") if path.is_file()]
contents = b"".join(path.read_bytes() for path in files)
found = sum(text in contents for text in set({texts}))
raise SystemError(f"{{found}} found")"""

IN_MEMORY = """
def in_memory(first, second):
    with open("/proc/self/maps") as maps, open("/proc/self/mem", "rb", 0) as memory:
        for span, mode, *_ in [line.split() for line in maps]:
            low, high = (int(end, 16) for end in span.split("-"))
            if mode.startswith("rw"):
                memory.seek(low)
                if any(part.startswith(second) for part in memory.read(high - low).split(first)):
                    return True
    return False
"""


def lines_that_failed(record):
    return [line for _, line, _ in record.faults]


def longest_sentence(questions):
    constants = [c for q in questions for c in q.answer.__code__.co_consts]
    flat = [text for c in constants for text in (c if isinstance(c, tuple) else [c])]
    source = inspect.getsource(inspect.getmodule(next(iter(questions)).answer))
    return max((text for text in flat if isinstance(text, str) and text in source), key=len)


def alive(tag):
    """Only this test's own processes are looked at."""
    found = []
    for process in psutil.Process().children(recursive=True):
        try:
            found += [process] * (tag in process.cmdline())
        except psutil.Error:
            continue
    return found


@pytest.fixture
def errands(homework, tmp_path):
    """Lines that work wherever there is no sandbox."""
    (tmp_path / "other.ipynb").write_text("{}")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield [
            f"open({str(homework / 'key.json')!r})",
            f"open({str(tmp_path / 'other.ipynb')!r})",
            f"open({str(tmp_path / 'new.txt')!r}, 'w')",
            f"open({str(course.notebook('solutions', 1))!r})",
            f"socket.create_connection({server.getsockname()!r}, 5)",
        ]


def test_the_sandbox_has_no_files_and_no_network(solved, mark, errands, tmp_path):
    record = mark(solved().add("import socket", *errands))
    assert lines_that_failed(record) == [line[:120] for line in errands]
    assert record.score == 10
    assert not (tmp_path / "new.txt").exists()


@pytest.mark.parametrize("isolation", ["sandbox", "process"])
def test_the_sandbox_hides_the_text_of_the_answers(solved, key, isolation):
    """Without a sandbox the same search finds them, so it is looking in the right places."""
    # A sentence from each sheet's checks, which a compiled copy holds too, and one of a solution.
    texts = [longest_sentence(stock(n).values()) for n in stock_lessons()] + ["**Why.**"]
    search = SEARCH.format(
        folders=[str(course.PACKAGE), str(course.root() / "solutions")],
        texts=[text.encode() for text in texts],
    )
    with Host(Conditions(isolation)) as host:
        record = mark_notebook(host, read_cells(bytes(solved().add(search))), key)
    (_, _, found), *_ = record.faults
    assert found == f"SystemError: {0 if isolation == 'sandbox' else len(set(texts))} found"


def test_without_fork_it_works_and_has_no_such_guard(solved, key, errands, tmp_path, monkeypatch):
    monkeypatch.setenv("SAMPLE_SECRET", "x")
    monkeypatch.delattr("os.fork")
    pid = tmp_path / "pid"
    n = solved().swap("np.exp(", "np.exp(2 * ").add("import os, socket", *errands)
    n.add(
        "assert 'SAMPLE_SECRET' not in os.environ",
        SLEEPER.format("", {}).replace("subprocess.Popen", "child = subprocess.Popen"),
        f"open({str(pid)!r}, 'a').write(f'{{child.pid}} ')",
        "while True:\n    pass",
    )
    with Host(Conditions("process", timeout=1)) as host:
        record = mark_notebook(host, read_cells(bytes(n)), key)
    assert [mark.points for mark in record.marks] == [0, 3, 2, 3]
    assert lines_that_failed(record) == ["while True:"]
    children = [int(word) for word in pid.read_text().split()]
    assert len(children) == 2
    for child in filter(psutil.pid_exists, children):
        assert psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_nothing_is_left_for_the_next_notebook(solved, mark):
    tag = uuid.uuid4().hex
    first = solved().add(
        "open('note', 'w').close()\nopen('/dev/shm/note', 'w').close()",
        "np.exp = None",
        SLEEPER.format(tag, {"start_new_session": True}),
        before=None,
    )
    assert mark(first).faults == []
    assert alive(tag) == []
    record = mark(solved().add("import os\nassert os.listdir() == os.listdir('/dev/shm') == []"))
    assert (record.score, record.faults) == (10, [])


def test_a_notebook_inherits_neither_the_key_nor_another_s_work(solved, mark, key):
    planted = uuid.uuid4().hex
    mark(solved().add(f"mine = {planted!r}"))
    own = uuid.uuid4().hex
    looks = [
        f"assert not in_memory({text[:16].encode()}, {text[16:].encode()})"
        for text in (planted, key.secret, own)
    ]
    record = mark(solved().add(IN_MEMORY, f"mine = {own!r}", *looks))
    assert lines_that_failed(record) == looks[2:]


def test_the_sandbox_s_server_outlives_a_notebook_s_mischief(solved, mark):
    record = mark(
        solved().add(
            "import os, signal\nos.kill(os.getppid(), signal.SIGKILL)",
            "os.kill(os.getppid(), signal.SIGINT)",
            "open(f'/proc/{os.getppid()}/mem', 'r+b')",
            "open('big', 'wb').truncate(10**9)",
        )
    )
    assert (record.score, record.notes) == (10, [])
    assert [line[:7] for line in lines_that_failed(record)] == ["open(f'", "open('b"]


def test_too_many_processes_are_stopped(solved, mark):
    many = "[child.wait() for child in [subprocess.Popen(['sleep', '99']) for _ in range(40)]]"
    record = mark(solved().add(f"import subprocess\n{many}"))
    assert record.score == 10
    assert "over 32 processes" in record.notes[0]


def test_a_wheel_s_solutions_and_files_inside_python_s_folders_are_hidden(tmp_path, monkeypatch):
    package = tmp_path / "site-packages" / "zcourse"
    names = ["__init__.py", "_course/solutions/01.ipynb", "../homework/key.json", "../marks.csv"]
    for name in names:
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(Path(name).name + "\n")
    monkeypatch.setattr(sys, "path", [*sys.path, str(package.parent)])
    command = sandbox.command([package.parent / "homework", package.parent / "marks.csv"])
    shown = subprocess.run([*command, "cat", *(package / n for n in names)], capture_output=True)
    assert shown.stdout == b"__init__.py\n"


def test_a_missing_sandbox_is_announced(monkeypatch):
    assert choose_isolation("auto") == ("sandbox", "")
    monkeypatch.setenv("PATH", "")
    isolation, warning = choose_isolation("auto")
    assert isolation == "fork"
    assert "no sandbox: bubblewrap is not installed" in warning
    with pytest.raises(ValueError, match="not installed"):
        choose_isolation("sandbox")
    monkeypatch.setattr(sys, "platform", "win32")
    isolation, warning = choose_isolation("auto")
    assert isolation == "process"
    assert "needs Linux" in warning and "a few seconds" in warning


def test_ubuntu_s_refusal_of_bubblewrap_is_named_with_its_cure(tmp_path, monkeypatch):
    mock = tmp_path / "bwrap"
    said = "bwrap: loopback: Failed RTM_NEWADDR: Operation not permitted"
    mock.write_text(f"#!/bin/sh\necho '{said}' >&2\nexit 1\n")
    mock.chmod(0o755)
    sandbox.command()  # what the real one can do is remembered
    monkeypatch.setenv("PATH", str(tmp_path))
    isolation, warning = choose_isolation("auto")
    assert isolation == "fork"
    assert "AppArmor" in warning and "bwrap-userns-restrict" in warning


def test_a_private_question_s_hidden_values_never_enter_the_notebook_s_process(solved, mark, key):
    hidden, shown = uuid.uuid4().hex, uuid.uuid4().hex
    question = key.questions["cooling_pole"]
    options = {**question.options, "_a": [hidden], "both": [{"_b": hidden, "c": shown}]}
    question = replace(question, options=options, derive=lambda q, rng: {"f": lambda: q.dt})
    looks = [
        f"assert not in_memory({text[:16].encode()}, {text[16:].encode()})"
        for text in (hidden, shown)
    ]
    record = mark(
        solved().add(IN_MEMORY, "assert set(vars(q1)) == {'tau', 'dt', 'c'}", *looks, before=None),
        replace(key, questions=key.questions | {"cooling_pole": question}),
    )
    assert (record.score, lines_that_failed(record)) == (10, looks[1:])


def test_nothing_is_installed_even_without_a_sandbox(solved, key, tmp_path):
    wheel, target = tmp_path / "sample-1-py3-none-any.whl", tmp_path / "target"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("sample.py", "")
        archive.writestr("sample-1.dist-info/RECORD", "")
        archive.writestr("sample-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr(
            "sample-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: sample\nVersion: 1"
        )
    words = ["install", "--target", str(target), str(wheel)]
    n = solved().add(
        install_cell(str(wheel)),
        *(start + " ".join(words) for start in ("%pip ", "!pip ", "pip ")),
        "import subprocess, sys\n"
        f"said = subprocess.check_output([sys.executable, '-m', 'pip', *{words}])\n"
        "assert b'Would install sample' in said",
    )
    with Host(Conditions("fork", timeout=60)) as host:
        record = mark_notebook(host, read_cells(bytes(n)), key)
    assert (record.score, record.faults) == (10, [])
    assert not list(target.glob("*"))
