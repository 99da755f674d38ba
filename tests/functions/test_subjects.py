import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from schedverify.errors import InputError, LimitError
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import Command, open_subject
from schedverify.problems.makespan.instance import Makespan

INSTANCE = Makespan(2, ((3, 3), (2, 2), (2, 2)))


def python(source):
    return Command(shlex.join([sys.executable, "-S", "-c", source]))


def failure(subject, instance=INSTANCE, **options):
    with open_subject(subject, "makespan", **options) as algorithm:
        with pytest.raises(SubjectError) as caught:
            algorithm.run(instance)
        return caught.value


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_a_file_imports_its_neighbour_and_prints_to_stderr(tmp_path, capfd):
    (tmp_path / "neighbour_of_mine.py").write_text("ANSWER = [0, 1, 1]\n")
    (tmp_path / "mine.py").write_text(
        "import os\nfrom neighbour_of_mine import ANSWER\nprint('importing')\n"
        "def f(instance):\n    print('running')\n    os.write(1, b'raw')\n    return ANSWER\n"
    )
    with open_subject(f"{tmp_path}/mine.py:f", "makespan") as algorithm:
        run = algorithm.run(INSTANCE)
    assert (run.cost, run.details) == (4, None)
    out, err = capfd.readouterr()
    assert out == ""
    assert all(word in err for word in ("importing", "running", "raw"))


def test_numpy_answers_are_read():
    import numpy as np

    for function in (lambda _: np.array([0, 1, 1]), lambda _: [np.int64(0), np.array([1]), 1]):
        with open_subject(function, "makespan") as algorithm:
            assert algorithm.run(INSTANCE).cost == 4


def test_a_crash_shows_the_users_line():
    def crash(instance):
        return instance.times[99]

    error = failure(crash)
    assert error.rule == "crash"
    assert "IndexError" in str(error)
    assert "return instance.times[99]" in str(error)


@pytest.mark.parametrize(
    ("subject", "rule"),
    [
        (lambda _: sys.exit(0), "crash"),
        (lambda _: os._exit(0), "crash"),
        (lambda _: os.kill(os.getpid(), signal.SIGUSR1), "crash"),
        (lambda _: None, "output"),
        (lambda _: [0, 1], "output"),
        (lambda _: [0, 1, 7], "output"),
        (lambda _: [0, 1, float("nan")], "output"),
        (python("pass"), "crash"),
        (python("input(); print('[0, 1, 7]')"), "output"),
    ],
)
def test_failures_are_findings(subject, rule):
    assert failure(subject).rule == rule


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("input(); print('hello')", "not JSON"),
        ("import os; input(); os.write(1, b'\\xff\\n')", "not JSON"),
        ("import os; input(); os.write(1, b'[0,1,1]\\n[0,1,1]\\n')", "more than one line"),
        ("input(); print()", "a blank line"),
        ("input(); print([0, 1, 1])", "ends after one answer"),
    ],
)
def test_a_breach_of_the_protocol_is_bad_usage(source, cause):
    with open_subject(python(source), "makespan") as algorithm, pytest.raises(InputError) as error:
        _ = [algorithm.run(INSTANCE) for _ in range(20)]
    assert cause in str(error.value)


def test_a_child_that_is_killed_is_asked_again_and_never_blamed(tmp_path):
    def killed_once(_):
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return [0, 1, 1]

    with open_subject(killed_once, "makespan") as algorithm:
        assert algorithm.run(INSTANCE).cost == 4
    with pytest.raises(LimitError, match="killed twice"):
        failure(lambda _: os.kill(os.getpid(), signal.SIGKILL))


def test_a_hang_is_ended_even_if_it_ignores_signals(no_other_threads):
    def stubborn(_):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.pause()

    assert failure(stubborn, seconds=0.2).rule == "hang"


def test_a_command_that_never_reads_a_large_instance_is_a_hang():
    large = Makespan(1, ((1,),) * 20_000)
    assert failure(python("import time; time.sleep(600)"), large, seconds=0.2).rule == "hang"


def test_a_command_starts_once_and_again_after_a_failure_and_is_not_left_running(tmp_path):
    log = tmp_path / "pids"
    source = (
        f"import os, sys, time\nprint(os.getpid(), file=open({str(log)!r}, 'a'), flush=True)\n"
        "for line in sys.stdin: print('[0, 1, 1]' if '3' in line else '[]')\ntime.sleep(600)"
    )
    with open_subject(python(source), "makespan") as algorithm:
        assert [algorithm.run(INSTANCE).cost for _ in range(3)] == [4] * 3
        with pytest.raises(SubjectError):
            algorithm.run(Makespan(2, ((1, 1),)))
        assert algorithm.run(INSTANCE).cost == 4
    pids = list(map(int, log.read_text().split()))
    assert len(pids) == 2
    assert not any(map(is_running, pids))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (None, "no such file"),
        ("def ff(instance): pass", "did you mean 'ff'"),
        ("def f(:", "line 1: syntax error"),
        ("f = 3", "not a function"),
        ("def f(): pass", "one argument"),
        ("import sys\nsys.exit(0)", "line 2"),
    ],
)
def test_a_bad_file_is_bad_input(tmp_path, source, cause):
    if source:
        (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=cause), open_subject(f"{tmp_path}/mine.py:f", "makespan"):
        pass


@pytest.mark.parametrize("text", ["", "'open", "no-such-command", f"{sys.executable} absent.py"])
def test_a_bad_command_is_bad_input(text):
    with pytest.raises(InputError), open_subject(Command(text), "makespan"):
        pass


def test_code_that_needs_both_its_threads_and_the_main_one_is_not_blamed():
    def with_an_alarm(instance):
        signal.signal(signal.SIGUSR2, signal.SIG_DFL)
        return pool.submit(list, [0] * instance.tasks).result()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        with pytest.raises(LimitError, match="needs the main thread"):
            failure(with_an_alarm, seconds=0.5)


def test_a_sleeping_thread_that_was_stopped_does_not_hang_a_debugger():
    program = (
        "import sys, time; from schedverify.isolation.alarms import call_in_thread\n"
        "call_in_thread(lambda: time.sleep(600), 0.05)\n"
        "sys.settrace(lambda *_: None); (lambda: None)()"
    )
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 0
