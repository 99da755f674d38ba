"""Work on several cores. Workers are forks, so they inherit the function, which need not pickle."""

import contextlib
import itertools
import math
import os
import signal
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, BinaryIO, Generic, TypeVar

from schedverify.errors import LimitError
from schedverify.isolation.processes import LineProcess, decode, encode, ready, stop_children

Item = TypeVar("Item")
Result = TypeVar("Result")

_PATIENCE = 0.5
_POLL_SECONDS = 0.2


class WorkerEndedError(LimitError):
    """One piece of work has ended its worker twice."""


class WorkerLost:
    """Stands in for the result of a call whose worker ended. The call may be made again."""


class Workers(Generic[Result]):
    """Processes that each make one call of `function` at a time. They start when first needed."""

    def __init__(self, function: Callable[..., Result]) -> None:
        self._function = function
        self._idle: list[LineProcess] = []
        self._busy: dict[LineProcess, int] = {}

    def submit(self, key: int, *arguments: object) -> None:
        """Start a call, whose arguments and result must pickle. `key` comes back with it."""
        worker = self._idle.pop() if self._idle else LineProcess(self._serve)
        self._busy[worker] = key
        worker.send(encode(arguments))

    def finished(self, seconds: float) -> Iterator[tuple[int, Result | WorkerLost]]:
        """Wait up to so long, and yield the calls that have ended. A call's error is raised."""
        for worker in ready(list(self._busy), seconds):
            try:
                result, error = decode(worker.receive(math.inf))
            except EOFError:
                self.abandon(key := self._busy[worker])
                yield key, WorkerLost()
                continue
            key = self._busy.pop(worker)
            self._idle.append(worker)
            if error is not None:
                raise error
            yield key, result

    def abandon(self, key: int) -> bool:
        """End the worker that is making this call, and say whether there was one."""
        busy = [worker for worker, its_key in self._busy.items() if its_key == key]
        for worker in busy:
            del self._busy[worker]
            worker.stop()
        return bool(busy)

    def close(self) -> None:
        """End the workers, busy or not, and whatever they started."""
        workers, self._idle, self._busy = [*self._idle, *self._busy], [], {}
        with contextlib.ExitStack() as stack:
            for worker in workers:
                stack.callback(worker.stop, _PATIENCE)
                worker.signal(signal.SIGTERM)

    def _serve(self, requests: BinaryIO, answers: BinaryIO) -> None:
        signal.signal(signal.SIGTERM, _leave)
        for request in requests:
            try:
                answer = encode((self._function(*decode(request)), None))
            except Exception as error:
                answer = _encoded_error(error)
            answers.write(answer + b"\n")
            answers.flush()
        _leave()


def _leave(*_: object) -> None:
    stop_children()
    os._exit(0)


def _encoded_error(error: Exception) -> bytes:
    trace = "".join(traceback.format_exception(error))
    error.add_note(f"In a worker:\n{trace}")
    try:
        answer = encode((None, error))
        decode(answer)
    except Exception:
        return encode((None, RuntimeError(trace)))
    return answer


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_out(
    function: Callable[..., Result],
    queue: deque[Item],
    deadline: float = math.inf,
    arguments: Callable[[Item], tuple[Any, ...]] = lambda item: (item,),
    jobs: int | None = None,
) -> Generator[tuple[Item, Result], None, None]:
    """Yield each item of the queue with its result from a worker, as they end.

    Args:
        function: What to compute. Its errors are raised here.
        queue: Started in this order. It may grow meanwhile.
        deadline: The reading of `time.monotonic` at which `LimitError` is raised.
        arguments: Gives the function's arguments for an item, at the moment when that starts.
        jobs: How many at once; by default one a core.

    The workers end with the iterator: use `contextlib.closing` where a loop may be left early.
    """
    running: dict[int, Item] = {}
    keys, lost = itertools.count(), list[Item]()
    with contextlib.closing(Workers(function)) as workers:
        while queue or running:
            while queue and len(running) < (jobs or cores()):
                running[key := next(keys)] = item = queue.popleft()
                workers.submit(key, *arguments(item))
            if (left := deadline - time.monotonic()) <= 0:
                raise LimitError("the time ran out")
            for key, result in workers.finished(min(left, _POLL_SECONDS)):
                item = running.pop(key)
                if not isinstance(result, WorkerLost):
                    yield item, result
                elif item in lost:
                    raise WorkerEndedError("a worker was lost 2 times on the same work")
                else:  # Something else may have ended it, such as a lack of memory.
                    lost.append(item)
                    queue.appendleft(item)


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Generator[tuple[Item, Result], None, None]:
    """As `share_out`, for items that need not pickle. With one job, this process does the work."""
    listed = list(items)
    if min(jobs or cores(), len(listed)) <= 1:
        yield from ((item, function(item)) for item in listed)
        return
    results = share_out(lambda k: function(listed[k]), deque(range(len(listed))), jobs=jobs)
    with contextlib.closing(results):
        yield from ((listed[k], result) for k, result in results)
