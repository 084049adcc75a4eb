import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest  # noqa: E402
import visiting  # noqa: E402


@pytest.fixture(scope="session")
def server():
    with visiting.served() as (address, sent):
        yield address, sent


@pytest.fixture(scope="session")
def browser():
    with visiting.chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    with visiting.visitor(browser, server[0]) as page:
        yield page
        assert not page.faults
