"""What one call may spend: its seed, effort, time and threads, and its progress bar."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from critedge.core.errors import require
from critedge.core.runtime.steps import StepCounter
from critedge.core.runtime.tasks import Tasks

_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_OUTER_CANCELLATION: ContextVar[threading.Event | None] = ContextVar("cancellation", default=None)


class _Cancelled(Exception):
    """Ends a worker's task once the call that it works for has failed or been interrupted."""


@dataclass(frozen=True)
class Run:
    """The resources of one call. `effort` is infinite when only the deadline ends a search."""

    seed: int = 0
    effort: float = 1.0
    deadline: float = math.inf
    tasks: Tasks = field(default_factory=Tasks)
    bar: Any = None
    started: float = field(default_factory=time.monotonic)
    cancelled: threading.Event = field(default_factory=threading.Event)
    #: Set if the study that this call belongs to has ended.
    abandoned: threading.Event | None = field(default_factory=_OUTER_CANCELLATION.get)

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        """Whether time is up. In a worker of a cancelled call, this raises."""
        if self.cancelled.is_set() or (self.abandoned and self.abandoned.is_set()):
            raise _Cancelled
        return time.monotonic() >= self.deadline

    def counter(self) -> StepCounter:
        return StepCounter(self.expired)

    def random(self, *stream: int) -> np.random.Generator:
        """A generator that depends on the seed and on `stream` alone."""
        return np.random.default_rng([self.seed, *stream])

    def portion(self, share: float) -> Self:
        """The same run with only `share` of the time that is left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left())

    def bounded(self) -> Self:
        """The same run with a finite effort, for a step that must leave time for others."""
        return replace(self, effort=self.effort if self.effort < math.inf else 1.0)

    def report(self, stage: str, share: float) -> None:
        """Show that `share` of `stage` is done, or more if more of the time is gone."""
        if self.bar is None:
            return
        if self.bar.desc != stage:
            self.bar.set_description_str(stage, refresh=False)
            self.bar.reset()
        elapsed = time.monotonic() - self.started
        share = max(share, elapsed / (elapsed + self.seconds_left()) if elapsed else 0.0)
        self.bar.update(min(share, 1.0) - self.bar.n)


@contextmanager
def start_run(
    seed: int, effort: float, time_limit: float, n_jobs: int | None, progress: bool
) -> Iterator[Run]:
    """Open a run, and leave no thread or bar behind however it ends."""
    run = Run(seed, effort, time.monotonic() + time_limit, Tasks(_thread_count(n_jobs)))
    with ExitStack() as stack:
        if progress:
            bar = require("tqdm.auto", "progress").tqdm(total=1.0, bar_format=_BAR_FORMAT)
            run = replace(run, bar=stack.enter_context(bar))
        stack.callback(run.tasks.close)
        stack.callback(run.cancelled.set)
        yield run


@contextmanager
def cancellable_by(event: threading.Event) -> Iterator[None]:
    """Runs that this thread opens meanwhile end once `event` is set."""
    if event.is_set():
        raise _Cancelled
    token = _OUTER_CANCELLATION.set(event)
    try:
        yield
    finally:
        _OUTER_CANCELLATION.reset(token)


def _thread_count(n_jobs: int | None) -> int:
    """Follow joblib's convention, and its ``parallel_config`` where joblib is in use."""
    if joblib := sys.modules.get("joblib"):
        if n_jobs is None:
            return int(joblib.effective_n_jobs(None))
        processors = joblib.cpu_count() if n_jobs < 0 else 0
    else:
        processors = os.cpu_count() or 1
    if n_jobs is None:
        return 1
    return n_jobs if n_jobs > 0 else max(1, processors + 1 + n_jobs)
