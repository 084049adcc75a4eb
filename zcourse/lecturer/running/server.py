"""The start of the process that runs notebooks:  python -m zcourse.lecturer.running.server

With no arguments it runs one notebook, talking over its standard input and output. On Linux it is
given a socket instead, loads the libraries once, and forks for each notebook. That server never
reads a notebook or an answer, so a fork inherits nothing of another student's.
"""

import contextlib
import ctypes
import gc
import importlib
import os
import shutil
import signal
import socket
import sys
from pathlib import Path
from typing import Any

import psutil

import zcourse

from ... import course
from .channel import MAX_PROCESSES
from .session import serve
from .shell import start_shell

PRELOAD = "sympy scipy.signal scipy.optimize scipy.integrate scipy.linalg ipywidgets schemdraw.dsp"
MAX_FILE = 100_000_000
PR_SET_DUMPABLE, PR_SET_CHILD_SUBREAPER = 4, 36


def main() -> None:
    """Serve the grader that started this process."""
    for name in course.modules(course.ANSWERS).values():
        sys.modules[name] = None  # type: ignore[assignment]
    if len(sys.argv) > 1:
        _fork_server(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2]))
        os._exit(0)  # unloading the libraries would only take time
    else:
        requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        _silence()
        serve(requests, replies)


def _silence() -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)


def _preload() -> None:
    """Import what notebooks import, and use it once, since first use imports more."""
    gc.disable()  # imports leave next to nothing to collect
    for name in PRELOAD.split():
        importlib.import_module(name)
    for name in dir(zcourse):
        with contextlib.suppress(Exception):  # the notebook that needs it gets the error
            getattr(zcourse, name)
    start_shell().run_cell("%timeit -q pass", silent=True)
    import control as ct
    import matplotlib.pyplot as plt
    import sympy

    plt.subplots()[1].plot([0, 1])
    process = zcourse.Process(ct.tf([1], [1, 1]), delay=0.5)
    zcourse.simulate(process, zcourse.dahlin(zcourse.zoh(process, dt=1), lam=1), t_end=5).plot()
    plt.gca()
    plt.close("all")
    z = sympy.Symbol("z")
    sympy.simplify(sympy.apart(1 / (z * z - z)) + sympy.exp(z))
    gc.enable()
    gc.collect()
    gc.freeze()  # or each fork would copy every page that the collector visits


def _fork_server(control: socket.socket, memory: int) -> None:
    sandboxed = os.getpid() == 1
    scratch = Path.cwd()
    _preload()
    libc = ctypes.CDLL(None)
    libc.prctl(PR_SET_DUMPABLE, 0, 0, 0, 0)  # a fork cannot read or write this process
    libc.prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # and its orphans come back here
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # process 1 gets only the signals that it handles
    _silence()
    folders = [scratch, *[Path("/dev/shm")] * sandboxed]
    _empty(folders)
    fresh = _state(folders, sandboxed)
    # If a notebook has left any trace, this server ends, and the grader starts another.
    while _state(folders, sandboxed) == fresh:
        control.sendall(b".")
        _, streams, _, _ = socket.recv_fds(control, 1, 1)
        if not streams:
            return
        if os.fork() == 0:
            try:
                control.close()
                _confine(memory, sandboxed)
                stream = socket.socket(fileno=streams[0])
                serve(stream.makefile("rb"), stream.makefile("wb"))
            finally:
                os._exit(0)
        os.close(streams[0])
        control.recv(1)
        _end_descendants(sandboxed)
        _empty(folders)


def _confine(memory: int, sandboxed: bool) -> None:
    import resource

    os.setsid()
    ctypes.CDLL(None).prctl(PR_SET_DUMPABLE, 1, 0, 0, 0)  # so that its memory can be watched
    limits = {
        resource.RLIMIT_AS: psutil.Process().memory_info().vms + memory,
        resource.RLIMIT_FSIZE: MAX_FILE,
        resource.RLIMIT_CORE: 0,
    }
    if sandboxed:  # elsewhere this would count all of the lecturer's processes too
        limits[resource.RLIMIT_NPROC] = 4 * MAX_PROCESSES
    for kind, limit in limits.items():
        with contextlib.suppress(ValueError):  # there is a lower one already
            resource.setrlimit(kind, (limit, limit))


def _end_descendants(sandboxed: bool) -> None:
    while True:
        if sandboxed:
            with contextlib.suppress(ProcessLookupError):
                os.kill(-1, signal.SIGKILL)  # from process 1, this means the rest of the sandbox
        else:
            for child in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    child.kill()
        try:
            os.wait()
        except ChildProcessError:
            return


def _empty(folders: list[Path]) -> None:
    for path in [path for folder in folders for path in folder.iterdir()]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()


def _state(folders: list[Path], sandboxed: bool) -> list[Any]:
    """All that one fork could change for the next."""
    shared = Path("/proc/sysvipc").glob("*") if sandboxed else []
    return [
        [(os.listdir(f), f.stat().st_mode, os.listxattr(f) if sandboxed else 0) for f in folders],
        [path.read_text() for path in [Path("/proc/self/limits"), *sorted(shared)]],
        (os.getpriority(os.PRIO_PROCESS, 0), os.sched_getaffinity(0), os.sched_getscheduler(0)),
    ]


if __name__ == "__main__":
    main()
