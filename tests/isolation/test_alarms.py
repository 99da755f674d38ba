"""A time limit stops a user's code at once, and a library's only once it is imported."""

import importlib
import sys
import time

import pytest

from schedverify.isolation import alarms
from schedverify.isolation.alarms import OutOfTime, call_in_thread, time_limit


@pytest.fixture
def slow_import(tmp_path, monkeypatch):
    (tmp_path / "slow_to_load.py").write_text("import time\nfor _ in range(50): time.sleep(0.01)\n")
    monkeypatch.syspath_prepend(tmp_path)

    def work():
        importlib.import_module("slow_to_load")
        for _ in range(6000):
            time.sleep(0.01)

    yield work
    sys.modules.pop("slow_to_load", None)


@pytest.mark.parametrize("is_library", [True, False])
@pytest.mark.parametrize("in_thread", [True, False])
def test_only_a_library_finishes_its_import(
    slow_import, tmp_path, monkeypatch, is_library, in_thread
):
    if is_library:
        monkeypatch.setattr(alarms, "NOT_THE_USERS", (*alarms.NOT_THE_USERS, str(tmp_path)))
    if in_thread:
        assert call_in_thread(slow_import, 0.2) is None
        time.sleep(0.6)
    else:
        with pytest.raises(OutOfTime), time_limit(0.2):
            slow_import()
    assert ("slow_to_load" in sys.modules) == is_library
