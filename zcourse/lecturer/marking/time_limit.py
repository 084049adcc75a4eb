"""A limit on the time that a piece of Python may take, on any system and in any thread."""

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator

POLL = 0.1  # seconds
PATIENCE = 10  # on the wall, code that sleeps or waits for a core has this many times the limit


class _Expired(BaseException):
    """Not an ``Exception``, so that it gets past a check's ``except Exception``."""


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise ``TimeoutError`` after this much processor time. A call into C is left to finish."""
    thread = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    done, lock = threading.Event(), threading.Lock()
    computed, began = time.process_time(), time.monotonic()

    def watch() -> None:
        while not done.wait(POLL):
            taken = max(time.process_time() - computed, (time.monotonic() - began) / PATIENCE)
            with lock:
                if taken > seconds and not done.is_set():
                    interrupt(thread, ctypes.py_object(_Expired))
                    return

    threading.Thread(target=watch, daemon=True).start()
    try:
        try:
            yield
        finally:
            with lock:
                done.set()
    except _Expired:
        raise TimeoutError(f"over {seconds:g} s") from None
