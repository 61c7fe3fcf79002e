"""Leases, repeats and the budget, as evaluators meet them."""

import math
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from harness import wait_until
from paretod.v1 import service_pb2, session_pb2
from studies import ENGINES, trade_off

PATIENTLY = timedelta(seconds=60)


def test_a_lapsed_lease_is_issued_again_until_its_attempts_are_used(create, pareto):
    session = create(stop={"evaluations": 1}, lease={"duration": "200ms", "attempts": 2})
    [first] = session.ask().candidates
    [second] = session.ask(wait=PATIENTLY).candidates
    assert (second.id, second.design, second.lease.attempt) == (first.id, first.design, 2)

    wait_until(lambda: pareto.status("s")["state"] == "finished")
    [row] = pareto.json("history", "s")
    assert (row["status"], row["failure"], row["attempts"]) == ("failed", "expired", 2)
    assert pareto.status("s")["evaluations"] == 1


def test_a_result_counts_once_across_a_restart(create, server, pareto):
    create()
    pareto.ask("s", 7)
    pareto.tell("s", 7, f=1, g=2)
    server.restart()
    assert "duplicate" in pareto.tell("s", 7, f=1, g=2).stderr
    assert "conflict" in pareto.tell("s", 7, f=9, g=9, code=1).stderr
    rows = pareto.json("history", "s")
    assert [(row["id"], row["objectives"]) for row in rows] == [(7, {"f": 1, "g": 2})]


def test_many_evaluators_spend_exactly_the_budget(create, pareto):
    session = create(stop={"evaluations": 100})
    [held] = session.ask().candidates

    with ThreadPoolExecutor(32) as pool:
        assert sum(pool.map(lambda _: len(session.evaluate(at_once=1)), range(32))) <= 99
        session.evaluate()
        waiting = session.ask()
        assert (len(waiting.candidates), waiting.state) == (0, session_pb2.SESSION_STATE_RUNNING)
        polls = [pool.submit(session.ask, wait=PATIENTLY) for _ in range(32)]
        session.tell((held.id, [1, 1]))
        for reply in [*(poll.result() for poll in polls), session.ask()]:
            assert (len(reply.candidates), reply.state) == (0, session_pb2.SESSION_STATE_FINISHED)

    assert sorted(row["id"] for row in pareto.json("history", "s")) == list(range(1, 101))


def test_clients_that_ask_at_once_share_the_queue(create, pareto):
    session = create(start=[{"x": i / 10, "y": 0.123} for i in range(10)])
    with ThreadPoolExecutor(50) as pool:
        replies = list(pool.map(lambda i: session.ask(request_id=str(i % 50)), range(51)))
    candidates = [reply.candidates[0] for reply in replies]

    assert len({candidate.id for candidate in candidates}) == 50
    assert candidates[50] == candidates[0]
    designs = [tuple(candidate.design.values) for candidate in candidates[:50]]
    assert [designs.count((i / 10, 0.123)) for i in range(10)] == [1] * 10
    assert pareto.status("s")["pending"] == 50


@pytest.mark.parametrize("engine", ENGINES)
def test_a_result_that_is_held_back_stops_no_one(create, pareto, engine):
    [declared] = pareto.json("engines", engine)
    sized = any(parameter["name"] == "population" for parameter in declared["parameters"])
    session = create(engine=engine, parameters={"population": 20} if sized else {})
    candidates = session.ask(50).candidates
    assert len(candidates) == 50

    receipts = session.tell(*[(c.id, trade_off(c.design.values)) for c in candidates[:0:-1]])
    assert [receipt.verdict for receipt in receipts] == [service_pb2.VERDICT_ACCEPTED] * 49
    assert [candidate.id for candidate in session.ask(30).candidates] == list(range(51, 81))


@pytest.mark.parametrize("engine", ENGINES)
def test_no_design_is_paid_for_twice(create, engine):
    integers = [{"name": "n", "type": "int", "min": 0, "max": 9, "count": 3}]
    session = create(engine=engine, variables=integers, stop={"evaluations": 500})
    designs = session.evaluate(lambda n: [n[0] + n[2], 9 - n[0] + n[1]])
    assert len(designs) == len(set(designs)) == 500
    assert {value for design in designs for value in design} == set(range(10))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_small_space_is_used_up(create, pareto, engine):
    choices = [{"name": "a", "choices": ["p", "q"]}, {"name": "b", "choices": ["r", "s", "t"]}]
    session = create(engine=engine, variables=choices, stop={"evaluations": 100})
    assert sorted(session.evaluate(at_once=4)) == [(a, b) for a in range(2) for b in range(3)]
    status = pareto.status("s")
    assert (status["state"], status["reason"], status["evaluations"]) == (
        "finished",
        "exhausted",
        6,
    )
    assert pareto.ask("s") == []


def test_values_that_are_not_finite_are_failures_and_too_few_are_invalid(create, pareto):
    session = create(
        objectives=[{"name": "mass"}, {"name": "cost"}], constraints=[{"name": "stress", "max": 1}]
    )
    pareto.ask("s", 4)
    pareto.tell("s", 1, mass=math.nan, cost=1, stress=0)
    pareto.tell("s", 2, mass=-math.inf, cost=1, stress=0)
    pareto.tell("s", 3, mass=1, cost=1, stress=math.nan)
    assert '"cost"' in pareto.tell("s", 4, mass=1, stress=0, code=2).stderr
    assert session.tell((4, [1], [0]))[0].verdict == service_pb2.VERDICT_INVALID

    rows = pareto.json("history", "s")
    assert [row["status"] for row in rows] == ["failed"] * 3
    assert all(
        name in row["reason"] for name, row in zip(["mass", "mass", "stress"], rows, strict=True)
    )
    assert pareto.json("front", "s") == []
    assert [(row["id"], row["attempt"]) for row in pareto.json("pending", "s")] == [(4, 1)]
    pareto.tell("s", 4, mass=1, cost=1, stress=0)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_extended_session_goes_on_as_if_it_had_never_stopped(create, pareto, engine):
    whole = create("whole", engine=engine, stop={"evaluations": 400}).evaluate(at_once=20)
    session = create(engine=engine, stop={"evaluations": 200})
    designs = session.evaluate(at_once=20)
    assert (len(designs), pareto.status("s")["state"]) == (200, "finished")

    pareto("extend", "s", "--evaluations", 400)
    assert designs + session.evaluate(at_once=20) == whole
    assert len(set(whole)) == 400
