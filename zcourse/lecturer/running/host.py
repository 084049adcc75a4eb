"""Starting and ending the processes in which notebooks run."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import psutil

from . import sandbox
from .channel import Channel, Stopped

START_SECONDS = 300  # for the imports, on a slow disk under a virus scanner
# For a notebook that starts an installer itself, where no sandbox would stop it.
NO_INSTALLING = "PIP_DRY_RUN PIP_NO_INDEX UV_OFFLINE CONDA_DRY_RUN MAMBA_DRY_RUN"
SERVER = [sys.executable, "-P", "-B", "-m", "zcourse.lecturer.running.server"]


class CannotRun(RuntimeError):
    """The fault is the computer's, and no student's."""


@dataclass(frozen=True)
class Conditions:
    """How notebooks are run.

    Attributes
    ----------
    isolation : str
        "sandbox": forks of a server in bubblewrap. "fork": the same without bubblewrap.
        "process": a new Python for each notebook, which works everywhere.
    timeout : float
        Seconds for one statement.
    memory : int
        Megabytes for one notebook.
    private : tuple of Path
        What a sandbox must hide, wherever it lies.
    user : (uid, gid), optional
        Whom the code runs as, if the grader is root and has no sandbox.
    """

    isolation: str
    timeout: float = 20
    memory: int = 1000
    private: tuple[Path, ...] = ()
    user: tuple[int, int] | None = None


class Host:
    """Gives one new process after another. Use it in a ``with`` block."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self._stack = contextlib.ExitStack()
        self._server: tuple[psutil.Process, socket.socket] | None = None
        self._lock = threading.RLock()

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        """End every process of this host, and remove its scratch folder."""
        with self._lock:
            self._server = None
            self._stack.close()

    def abandon(self) -> None:
        """Close from another thread, just before exit. Work under way never gives a result."""
        self._lock.acquire()
        self.close()

    @contextlib.contextmanager
    def session(self) -> Iterator[Channel]:
        """A new process with an empty folder. It and its children end with the block."""
        start = self._spawn if self.conditions.isolation == "process" else self._fork
        with start() as channel, contextlib.closing(channel):
            try:
                channel.exchange(b"", START_SECONDS)
            except Stopped:
                raise self._failure() from None
            channel.spent = 0
            yield channel

    @contextlib.contextmanager
    def _spawn(self) -> Iterator[Channel]:
        try:
            child = self._start([], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            assert child.stdin and child.stdout
            process = psutil.Process(child.pid)
            memory = self.conditions.memory * 10**6
            yield Channel(child.stdin, child.stdout, lambda: [process, *_family(process)], memory)
        finally:
            self.close()

    @contextlib.contextmanager
    def _fork(self) -> Iterator[Channel]:
        server, control = self._server or self._start_server()
        ours, theirs = socket.socketpair()
        replies, requests = ours.makefile("rb"), ours.makefile("wb")
        with ours, replies:
            try:
                with theirs:
                    socket.send_fds(control, [b"."], [theirs.fileno()])
                memory = self.conditions.memory * 10**6
                yield Channel(requests, replies, lambda: _family(server), memory)
            finally:
                ours.shutdown(socket.SHUT_RDWR)
                with contextlib.suppress(OSError):
                    requests.close()
                with contextlib.suppress(OSError):
                    control.settimeout(30)
                    control.sendall(b".")
                if not _ready(control):
                    self.close()

    def _start_server(self) -> tuple[psutil.Process, socket.socket]:
        control, theirs = socket.socketpair()
        self._stack.enter_context(control)
        with theirs:
            arguments = [str(theirs.fileno()), str(self.conditions.memory * 10**6)]
            child = self._start(arguments, (theirs.fileno(),), stdin=subprocess.DEVNULL)
        self._stack.callback(_hang_up, control, child)
        control.settimeout(START_SECONDS)
        if not _ready(control):
            raise self._failure()
        process = psutil.Process(child.pid)
        self._server = (process.children() or [process])[0], control  # it is bubblewrap's child
        return self._server

    def _start(
        self, arguments: list[str], streams: tuple[int, ...] = (), **options: Any
    ) -> subprocess.Popen[bytes]:
        stack = self._stack
        self._log = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        # Without its list of fonts, matplotlib would take seconds to make another.
        fonts = sorted(Path(mpl.get_cachedir()).glob("fontlist-*.json"))
        command = [*SERVER, *arguments]
        if self.conditions.isolation == "sandbox":
            home, copies = sandbox.SCRATCH, []
            for path in fonts:
                streams += (stack.enter_context(path.open("rb")).fileno(),)
                copies += ["--file", str(streams[-1]), f"{home}/{path.name}"]
            command = [*sandbox.command(self.conditions.private), *copies, *command]
        else:
            folder = tempfile.TemporaryDirectory(prefix="zcourse-", ignore_cleanup_errors=True)
            home = options["cwd"] = stack.enter_context(folder)
            for path in fonts:
                shutil.copy(path, home)
            if user := self.conditions.user:
                os.chown(home, *user)
                options |= {"user": user[0], "group": user[1], "extra_groups": []}
        options.setdefault("stdout", self._log)
        options.update(stderr=self._log, pass_fds=streams)
        with self._lock:
            child = subprocess.Popen(
                command, env=_environment(home), start_new_session=True, **options
            )
            stack.callback(_end, child)
        return child

    def _failure(self) -> CannotRun:
        self._log.seek(0)
        said = self._log.read()[-1000:].decode(errors="replace")
        self.close()
        return CannotRun(f"Python did not start for the notebooks.\n{said}".strip())


def _environment(home: str) -> dict[str, str]:
    """Nothing of the lecturer's environment but what Python needs to start."""
    needed = ("SYSTEMROOT", "WINDIR", "LD_LIBRARY_PATH", *["PATH"] * (os.name == "nt"))
    places = "HOME USERPROFILE TMPDIR TEMP TMP MPLCONFIGDIR IPYTHONDIR"
    threads = "OPENBLAS_NUM_THREADS OMP_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS"
    return {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath]),
        "PYTHONPATH": os.pathsep.join([str(sandbox.PACKAGE.parent), *sandbox.libraries()]),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "MPLBACKEND": "agg",
        "MALLOC_ARENA_MAX": "1",
        **dict.fromkeys(NO_INSTALLING.split(), "1"),
        **dict.fromkeys(places.split(), home),
        **dict.fromkeys(threads.split(), "1"),
        **{name: os.environ[name] for name in needed if name in os.environ},
    }


def _ready(control: socket.socket) -> bool:
    try:
        return bool(control.recv(1))
    except OSError:
        return False


def _hang_up(control: socket.socket, server: subprocess.Popen[bytes]) -> None:
    """Give the server a moment to clear up and end by itself."""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        control.shutdown(socket.SHUT_RDWR)
        server.wait(1)


def _family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def _end(child: subprocess.Popen[bytes]) -> None:
    family: list[psutil.Process] = []
    with contextlib.suppress(psutil.Error):
        family = _family(psutil.Process(child.pid))
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
    child.kill()
    child.wait()
    # Closing waits for a read that is under way, and a detached process could prolong that.
    threading.Thread(target=_close_pipes, args=(child,), daemon=True).start()


def _close_pipes(child: subprocess.Popen[bytes]) -> None:
    for stream in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            stream.close()
