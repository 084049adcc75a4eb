"""Time ``zcourse grade`` against a new kernel for each notebook.

Run: python -m tests.benchmarks.grader [LESSON [SUBMISSIONS]]

Both sides use every core, and run the same notebooks. The kernels run a sample of them, and
neither mark nor write anything. The grader's time includes its start and all of its output.
"""

import contextlib
import csv
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

from zcourse.lecturer.assigning.assign import make_assignment
from zcourse.lecturer.marking.batch import cores

SAMPLE = 10


def submission(solution, number):
    """The solution with an id of its own, and a slip in about a third of the answers."""
    notebook, rng = nbformat.reads(solution, 4), random.Random(number)
    for cell in notebook.cells:
        cell.source = cell.source.replace('student_id = ""', f'student_id = "sample-{number}"')
        if "BEGIN SOLUTION" in cell.source and rng.random() < 1 / 3:
            cell.source = re.sub(r" - ", " + ", cell.source, count=1).replace(" / 2", " / 3", 1)
    # A slip can make a loop endless, and the kernels would wait for ever.
    for cell, original in zip(notebook.cells, nbformat.reads(solution, 4).cells):
        if "while " in cell.source:
            cell.source = original.source
    return notebook


def clocks():
    """Time on the wall, and the processor time of this process and its finished children."""
    return time.perf_counter(), sum(os.times()[:4])


def each(start, count):
    return [(now - then) / count for now, then in zip(clocks(), start)]


def with_kernels(solution):
    def run(number):
        client = NotebookClient(submission(solution, number), allow_errors=True, timeout=600)
        client.execute(stderr=subprocess.DEVNULL)

    start = clocks()
    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(run, range(SAMPLE)))
    return each(start, SAMPLE)


def with_zcourse(solution, folder, count):
    """Return the times for each submission, and the peak memory of all processes together."""
    download, out = folder / f"{count}.zip", folder / f"marks-{count}"
    with zipfile.ZipFile(download, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(count):
            name = f"Sample {number}_{number}_assignsubmission_file/handout.ipynb"
            archive.writestr(name, nbformat.writes(submission(solution, number)))
    options = ["--assignment", folder, "--out", out, "--jobs", str(cores())]
    start, peak = clocks(), 0
    with psutil.Popen(
        [sys.executable, "-m", "zcourse", "grade", download, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as grader:
        while grader.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [grader, *grader.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.25)
        sandboxed = b"in a sandbox" in grader.stdout.read()
    times = each(start, count)
    with (out / "grades.csv").open(encoding="utf-8-sig") as stream:
        assert [row["status"] for row in csv.DictReader(stream)] == ["graded"] * count
    return times, peak, sandboxed


def main(lesson=11, count=300):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the grader has it
    with tempfile.TemporaryDirectory() as name:
        assignment = make_assignment([str(lesson)])
        assignment.save(Path(name))
        solution = assignment.files["solution.ipynb"].decode()
        kernels = with_kernels(solution)
        _, small, _ = with_zcourse(solution, Path(name), count // 10)
        ours, large, sandboxed = with_zcourse(solution, Path(name), count)
    print(f"Lesson {lesson}, {count} submissions, {cores()} cores, sandbox: {sandboxed}")
    for clock, theirs, mine in zip(("wall", "processor"), kernels, ours):
        print(
            f"{theirs / mine:5.1f} times the rate of a kernel each, in {clock} time "
            f"({mine:.3f} s against {theirs:.2f} s)"
        )
    print(f"{large / small:5.2f} times the peak memory of {count // 10} ({large / 1e6:.0f} MB)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
