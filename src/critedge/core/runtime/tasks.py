"""A queue of independent tasks that helper threads and the calling thread work through."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

Result = TypeVar("Result")
Task = Future

# An unbounded wait cannot be interrupted on Windows.
_WAIT_SECONDS = 0.1


class Tasks:
    """The caller counts as one of `threads`: it works while it waits for results."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._queue: deque[tuple[Task[Any], Callable[[], Any]]] = deque()
        self._helpers = ThreadPoolExecutor(threads - 1, "critedge") if threads > 1 else None

    def start(self, work: Callable[[], Result]) -> Task[Result]:
        task: Task[Result] = Task()
        self._queue.append((task, work))
        if self._helpers:
            self._helpers.submit(self._work_on_next)
        return task

    def results(self, tasks: Sequence[Task[Result]]) -> list[Result]:
        while not all(task.done() for task in tasks):
            if not self._work_on_next():
                wait(tasks, _WAIT_SECONDS)
        return [task.result() for task in tasks]

    def close(self) -> None:
        """Drop the tasks that have not begun, and wait for the others."""
        self._queue.clear()
        if self._helpers:
            self._helpers.shutdown()

    def _work_on_next(self) -> bool:
        try:
            task, work = self._queue.popleft()
        except IndexError:
            return False
        try:
            task.set_result(work())
        except BaseException as error:
            task.set_exception(error)
            raise
        return True
