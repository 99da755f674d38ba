import contextlib
import functools
import multiprocessing
import os
import signal
import time

import pytest

from schedverify.errors import InputError, LimitError
from schedverify.isolation.processes import Callee, OutOfTimeError, note, run_in_child


def fail(error):
    raise error


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def power_in_child(exponent):
    return run_in_child(pow, 2, exponent, seconds=60)


def test_a_result_larger_than_the_pipe_comes_back():
    assert run_in_child(lambda n: list(range(n)), 100_000, seconds=60) == list(range(100_000))


def test_the_child_is_gone_afterwards():
    assert is_gone(run_in_child(os.getpid, seconds=float("inf")))


@pytest.mark.parametrize("seconds", [0.05, 0, -1, float("nan")])
def test_a_hang_is_cut_short(seconds):
    with pytest.raises(LimitError, match=r"no answer within|no time"):
        run_in_child(time.sleep, 600, seconds=seconds)


def test_a_crash_is_a_limit():
    with pytest.raises(LimitError, match="crashed"):
        run_in_child(lambda: os.kill(os.getpid(), signal.SIGKILL), seconds=60)


def test_our_errors_keep_their_type_and_others_become_limits():
    with pytest.raises(InputError, match="bad"):
        run_in_child(fail, InputError("bad"), seconds=60)
    with pytest.raises(LimitError, match="KeyError"):
        run_in_child(fail, KeyError("x"), seconds=60)


def test_ctrl_c_leaves_no_process(tmp_path):
    parent = os.getpid()

    def interrupt_parent():
        (tmp_path / "pid").write_text(str(os.getpid()))
        os.kill(parent, signal.SIGINT)
        time.sleep(600)

    with pytest.raises(KeyboardInterrupt):
        run_in_child(interrupt_parent, seconds=60)
    assert is_gone(int((tmp_path / "pid").read_text()))


def test_it_works_inside_a_pool_worker():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(power_in_child, [10]) == [1024]


def noting_until_stopped():
    note(1)
    note(2)
    time.sleep(600)


def test_one_child_serves_until_a_call_fails():
    with contextlib.closing(Callee()) as callee:
        first, shared = callee.call(os.getpid, seconds=60), tuple(range(1000))
        assert [callee.call(sum, shared, k, seconds=60) for k in (0, 1, 2)] == [
            499500,
            499501,
            499502,
        ]
        assert callee.call(os.getpid, seconds=60) == first
        with pytest.raises(OutOfTimeError):
            callee.call(noting_until_stopped, seconds=0.5)
        assert is_gone(first)
        assert callee.last_note == 2
        second = callee.call(os.getpid, seconds=60)
        assert callee.last_note is None
        deep = functools.reduce(lambda inner, _: (inner,), range(20_000), ())
        assert callee.call(len, deep, seconds=60) == 1
        assert callee.call(lambda: 3, seconds=60) == 3
    assert is_gone(second)
