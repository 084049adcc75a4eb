"""The limit on the marker's own checks needs no signals, so it holds on Windows too."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from zcourse.lecturer.marking.time_limit import time_limit


def spin():
    with time_limit(0.05):
        while True:
            try:
                sum(range(100))
            except Exception:
                continue


def test_it_stops_code_that_catches_every_exception():
    with pytest.raises(TimeoutError, match=r"over 0\.05 s"):
        spin()


def test_it_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError):
        pool.submit(spin).result()
