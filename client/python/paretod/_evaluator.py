"""What `Session.candidates` and `Session.optimize` share: getting work, delivering results
through outages, and telling a broken evaluator from designs that fail."""

import functools
import itertools
import logging
import time
from collections.abc import Callable, Iterable, Iterator

from paretod import _outcomes
from paretod._leases import Leases
from paretod._spool import Spool
from paretod._transport import MOST_IN_A_BATCH, Patience, Transport
from paretod.candidate import Candidate
from paretod.errors import BrokenEvaluatorError, InvalidInputError
from paretod.study import Study
from paretod.v1 import evaluation_pb2, service_pb2, session_pb2

LONG_POLL = 30
_FAILURES_BEFORE_SELF_TEST = 5
_PAUSE_AFTER_TRANSIENT = 1  # or one want of a licence would use up all attempts at once
_MOST_LOGGED_REASONS = 10
_COLLECTION_INTERVAL = 10  # seconds between looks into the spool

log = logging.getLogger("paretod")


class Evaluator:
    """After five failures in a row it hands out a design that is known to work, with id 0 and
    outside the budget. If that fails too, it takes those failures back and raises."""

    def __init__(
        self, transport: Transport, leases: Leases, study: Study, spool: Spool, patience: float
    ) -> None:
        self.finished = False
        self.study = study
        # Gives the results that queue behind a call, and so belong on disk if that has to wait.
        self.backlog: Callable[[], Iterable[tuple[Candidate, evaluation_pb2.Result]]] = tuple
        self._transport = transport
        self._leases = leases
        self._spool = spool
        self._patience = Patience(patience, self._keep_backlog)
        self._collection_time = 0.0
        self._serials = itertools.count()
        # The leases of the failures that no success has followed, by the order in which they began.
        self._failed: dict[int, str] = {}
        self._self_test: Candidate | None = None
        self._broken: str | None = None
        self._idle = False
        self._resume_time = 0.0
        self._logged: set[str] = set()

    def take(self, count: int, wait: float) -> list[Candidate]:
        if self._broken is not None:
            self._leases.release(self._failed.values(), withdraw_failures=True)
            raise BrokenEvaluatorError(
                f"this evaluator fails on a design that is known to work: {self._broken}"
            )
        if self._self_test is not None and self._self_test.open:
            return []
        if len(self._failed) >= _FAILURES_BEFORE_SELF_TEST and (test := self._new_self_test()):
            return [test]
        time.sleep(max(0, self._resume_time - time.monotonic()))
        # Before asking, so that nothing is evaluated again that another has finished.
        if time.monotonic() >= self._collection_time:
            self._spool.collect(self._deliver_left_over)
            self._collection_time = time.monotonic() + _COLLECTION_INTERVAL
        # The first ask does not wait, so that a pause for failures is heard of at once.
        wait = wait if self._idle else 0
        reply = self._leases.ask(min(count, MOST_IN_A_BATCH), wait, None, self._patience)
        self._idle = not reply.candidates
        self.finished = reply.state == session_pb2.SESSION_STATE_FINISHED
        if reply.reason == session_pb2.STATE_REASON_FAILURES:
            raise BrokenEvaluatorError(
                f"{reply.message} Once the cause is mended, Session.retry issues those candidates"
                " again; Session.resume goes on regardless."
            )
        return [self._hold(message) for message in reply.candidates]

    def __iter__(self) -> Iterator[Candidate]:
        while not self.finished:
            for candidate in self.take(1, LONG_POLL):
                try:
                    yield candidate
                    if candidate.open and candidate.wanted:
                        raise InvalidInputError(
                            f"the loop went on without a result for candidate {candidate.id}; call"
                            " its tell, fail or release, or use Session.ask to hold several"
                        )
                finally:
                    candidate.release()

    def stop_waiting(self) -> None:
        """From now on, a result that the server does not take at once stays in the spool."""
        self._patience = Patience(0, self._keep_backlog)

    def keep(self, candidate: Candidate, result: evaluation_pb2.Result) -> None:
        """Leaves a result in the spool, unless it is a self-test's."""
        if candidate.lease_token:
            result.candidate_id, result.lease_token = candidate.id, candidate.lease_token
            self._spool.keep(result)

    def _keep_backlog(self) -> None:
        for candidate, result in self.backlog():
            self.keep(candidate, result)

    def _tell(self, candidate: Candidate, result: evaluation_pb2.Result) -> str:
        def keep_all() -> None:
            self.keep(candidate, result)
            self._keep_backlog()

        patience = Patience(self._patience.seconds, keep_all)
        try:
            verdict = self._leases.tell(candidate.id, candidate.lease_token, result, patience)
        except (KeyboardInterrupt, SystemExit):  # before a silent server was known to be away
            self.keep(candidate, result)
            raise
        self._spool.forget(candidate.lease_token)
        return verdict

    def _deliver_left_over(self, result: evaluation_pb2.Result) -> None:
        try:
            self._leases.tell(result.candidate_id, result.lease_token, result, self._patience)
        except InvalidInputError as error:
            log.warning("the server refused a result from the spool: %s", error)

    def _hold(self, message: evaluation_pb2.Candidate) -> Candidate:
        candidate = Candidate(
            message,
            self.study,
            functools.partial(self._deliver, next(self._serials)),
            lambda held: self._leases.release([held.lease_token]),
        )
        self._leases.renew(candidate, message.lease)
        return candidate

    def _deliver(self, serial: int, candidate: Candidate, result: evaluation_pb2.Result) -> str:
        complaint = _outcomes.complaint(result)
        if complaint is not None and self._broken is not None:
            self._spool.forget(candidate.lease_token)
            candidate.release()
            return "accepted"
        verdict = self._tell(candidate, result)
        if complaint is None:
            # One that began before the evaluator broke says nothing about later failures.
            self._failed = {later: token for later, token in self._failed.items() if later > serial}
        elif _outcomes.is_transient(result):
            self._resume_time = time.monotonic() + _PAUSE_AFTER_TRANSIENT
        elif verdict != "conflict":
            self._failed[serial] = candidate.lease_token
            if complaint not in self._logged and len(self._logged) < _MOST_LOGGED_REASONS:
                self._logged.add(complaint)
                log.warning("candidate %d failed: %r", candidate.id, complaint)
        return verdict

    def _new_self_test(self) -> Candidate | None:
        request = service_pb2.GetSessionRequest(name=self.study.name)
        reply = self._transport.call(request, service_pb2.GetSessionResponse, self._patience)
        if not reply.session.HasField("proven_design"):
            return None
        message = evaluation_pb2.Candidate(design=reply.session.proven_design)
        self._self_test = Candidate(
            message, self.study, self._judge, lambda _: self._failed.clear()
        )
        return self._self_test

    def _judge(self, _: Candidate, result: evaluation_pb2.Result) -> str:
        if not _outcomes.is_transient(result):
            self._broken = _outcomes.complaint(result)
        if self._broken is None:
            self._failed.clear()
        return "accepted"
