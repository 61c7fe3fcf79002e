"""Keeps a `concurrent.futures` executor busy with a session's candidates."""

import concurrent.futures as futures
import contextlib
import copy
import functools
import os
import socket
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from paretod import _durations, _outcomes
from paretod._evaluator import LONG_POLL, Evaluator
from paretod._outcomes import Outputs
from paretod.candidate import Candidate
from paretod.errors import InvalidInputError, ParetodError, TryAgain
from paretod.study import Study
from paretod.v1 import evaluation_pb2 as api

Function = Callable[[dict[str, Any]], Outputs]

_POLL = 1  # seconds between looks for more work while some is running


@dataclass(frozen=True)
class Job:
    """One evaluation, as it travels to wherever the executor runs it."""

    function: Function
    study: Study
    variables: dict[str, Any]
    # Makes each attempt a different call, since Dask would answer a repeat from memory.
    lease_token: str


def run_job(job: Job) -> bytes:
    """Returns a Result. What the function raises is caught here, so that any exception which
    reaches the future is the executor's own, and is not blamed on the design."""
    start = time.monotonic()
    try:
        outputs = job.function(job.variables)
    except (Exception, SystemExit) as error:
        result = _outcomes.failure_of(error)
    else:
        try:
            result = _outcomes.success(outputs, job.study)
        except InvalidInputError as error:
            result = _outcomes.failure(str(error), kind=api.FAILURE_KIND_BAD_OUTPUT)
    result.duration.CopyFrom(_durations.to_wire(time.monotonic() - start))
    host = socket.gethostname()
    result.evaluator.CopyFrom(api.Evaluator(name=f"{host}:{os.getpid()}", host=host))
    return result.SerializeToString()


def _job(function: Function, study: Study, candidate: Candidate) -> Job:
    return Job(function, study, copy.deepcopy(candidate.variables), candidate.lease_token)


def evaluate_here(evaluator: Evaluator, function: Function) -> None:
    with contextlib.closing(iter(evaluator)) as candidates:  # type: ignore[type-var]
        for candidate in candidates:
            result = run_job(_job(function, evaluator.study, candidate))
            candidate._close(api.Result.FromString(result))


def _capacity(executor: futures.Executor) -> int:
    """Executors have no public way to say how many calls they run at once."""
    if workers := getattr(executor, "_max_workers", None):
        return int(workers)
    if dask := getattr(executor, "_client", None):
        return max(1, sum(dask.nthreads().values()))
    return os.cpu_count() or 1


def _result(future: futures.Future[bytes]) -> api.Result | None:
    """None while it runs, and after a fault of the executor."""
    if not future.done() or future.cancelled() or future.exception() is not None:
        return None
    return api.Result.FromString(future.result())


def _success(future: futures.Future[bytes]) -> api.Result | None:
    result = _result(future)
    return result if result is not None and _outcomes.complaint(result) is None else None


class Pool:
    def __init__(
        self, evaluator: Evaluator, function: Function, executor: futures.Executor, jobs: int | None
    ) -> None:
        self._evaluator = evaluator
        self._function = function
        self._executor = executor
        self._fixed_jobs = jobs
        self._jobs = jobs or 0
        self._next_count_time = 0.0
        self._running: dict[futures.Future[bytes], Candidate] = {}
        evaluator.backlog = self._finished

    def run(self) -> None:
        try:
            while not self._evaluator.finished or any(c.wanted for c in self._running.values()):
                self._fill()
                futures.wait(self._running, _POLL, futures.FIRST_COMPLETED)
                self._collect()
        finally:
            self._wind_down()

    def _finished(self) -> Iterator[tuple[Candidate, api.Result]]:
        for future, candidate in self._running.items():
            if candidate.open and (result := _result(future)) is not None:
                yield candidate, result

    def _free_slots(self) -> int:
        # A cluster grows and shrinks as its nodes come and go.
        if self._fixed_jobs is None and time.monotonic() >= self._next_count_time:
            self._jobs = _capacity(self._executor)
            self._next_count_time = time.monotonic() + _POLL
        return self._jobs - len(self._running)

    def _fill(self) -> None:
        if (free := self._free_slots()) <= 0:
            return
        candidates = self._evaluator.take(free, 0 if self._running else LONG_POLL)
        try:
            while candidates:
                job = _job(self._function, self._evaluator.study, candidates[0])
                future = self._executor.submit(run_job, job)
                self._running[future] = candidates.pop(0)
        finally:
            for candidate in candidates:
                candidate.release()

    def _collect(self) -> None:
        faults = []
        for future, candidate in list(self._running.items()):
            if not candidate.wanted and future.cancel():
                del self._running[future]
            elif future.done():
                faults.append(self._report(future, candidate))
                del self._running[future]
        if fault := next(filter(None, faults), None):
            raise fault

    def _report(self, future: futures.Future[bytes], candidate: Candidate) -> BaseException | None:
        """Returns the executor's own fault, if it has one."""
        fault = futures.CancelledError() if future.cancelled() else future.exception()
        if fault is None:
            candidate._close(api.Result.FromString(future.result()))
        elif type(fault).__name__ == "KilledWorker":  # Dask has seen it end several processes
            candidate.fail("the evaluation kept ending the process that ran it")
            return None
        elif isinstance(fault, futures.BrokenExecutor):
            # Any of the running designs may have ended the process, so each loses an attempt.
            candidate.fail(TryAgain("a process of the executor died"))
        else:
            candidate.release()
        return fault

    def _wind_down(self) -> None:
        """Delivers the values that are there, and gives back the rest. Failures no longer count,
        since the Ctrl-C that brought us here has reached the solvers too."""
        running = {future: held for future, held in self._running.items() if held.open}
        self._running = {}
        self._evaluator.stop_waiting()
        for future, candidate in running.items():
            future.cancel()
            future.add_done_callback(functools.partial(self._keep_values, candidate))
        for future, candidate in running.items():
            if (result := _success(future)) is not None:
                with contextlib.suppress(ParetodError):
                    candidate._close(result)
            candidate.release()

    def _keep_values(self, candidate: Candidate, future: futures.Future[bytes]) -> None:
        if candidate.wanted and (result := _success(future)) is not None:
            self._evaluator.keep(candidate, result)
