"""Settings and fixtures shared by `tests/` and `properties/`."""

import json
import os
import signal
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from schedverify.cli.main import main
from schedverify.isolation.processes import OtherThreads

SCALE = 20 if os.environ.get("SCHEDVERIFY_TESTS") == "long" else 1
PUBLIC_DATA = Path(
    os.environ.get("SCHEDVERIFY_DATA", Path(__file__).parent.parent / "shared" / "data")
)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50 * SCALE,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    """Skip a test whose extra is absent, unless such tests were asked for by name."""
    # Some tests send a Ctrl-C. A shell's background jobs ignore that, and OR-Tools makes it fatal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for mark in item.iter_markers("needs"):
        if item.config.getoption("markexpr") != "needs" and not find_spec(mark.args[0]):
            pytest.skip(f"{mark.args[0]} is absent; `make test-extras` runs this test")


@dataclass
class Completed:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session")
def scale():
    """The factor on trial counts: larger under `make test-long`."""
    return SCALE


@pytest.fixture(scope="session")
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public instance files are absent; SCHEDVERIFY_DATA names their folder")
    return PUBLIC_DATA


@pytest.fixture
def no_other_threads(monkeypatch):
    """A worker of pytest-xdist has threads, for which a fork's hang would be tried again."""
    monkeypatch.setattr(OtherThreads, "now", OtherThreads)


@pytest.fixture
def cli(capfd):
    """Run a command in this process."""

    def run(*arguments):
        capfd.readouterr()
        code = main([str(argument) for argument in arguments])
        return Completed(code, *capfd.readouterr())

    return run


@pytest.fixture
def cluster():
    """A scheduler with one worker process, on loopback addresses alone."""
    import distributed

    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        # Even without a dashboard, Dask would serve its health pages on every interface.
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        assert started.scheduler.http_server.address == "127.0.0.1"
        yield started
