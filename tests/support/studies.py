"""Small studies, and an evaluator that speaks the raw API."""

import json

from paretod.v1 import service_pb2

ENGINES = ["auto", "borg", "msops2", "decmo2", "age", "mo-gomea", "random"]


def study(**keys):
    """The text of a study in JSON. Its grids are fine, and there so that every engine takes it."""
    defaults = {
        "seed": 1,
        "variables": [{"name": name, "min": 0, "max": 1, "step": 0.001} for name in "xy"],
        "objectives": [{"name": "f"}, {"name": "g"}],
    }
    return json.dumps(defaults | keys, indent=1, ensure_ascii=False)


def trade_off(values):
    x, y = values[:2]
    return [x, 1 - x + y]


class RawSession:
    def __init__(self, stub, name):
        self.stub = stub
        self.name = name

    def ask(self, count=1, **fields):
        request = service_pb2.AskRequest(session=self.name, count=count, **fields)
        return self.stub.Ask(request, timeout=120, wait_for_ready=True)

    def tell(self, *results):
        """Takes (id, objectives) or (id, objectives, constraints), and returns the receipts."""
        request = service_pb2.TellRequest(session=self.name)
        for candidate_id, *lists in results:
            outputs = dict(zip(["objectives", "constraints"], lists, strict=False))
            request.results.add(candidate_id=candidate_id, outputs=outputs)
        return self.stub.Tell(request, timeout=120, wait_for_ready=True).receipts

    def fail(self, candidate_id, **failure):
        results = [{"candidate_id": candidate_id, "failure": failure}]
        self.stub.Tell(service_pb2.TellRequest(session=self.name, results=results), timeout=120)

    def evaluate(self, objectives=trade_off, constraints=lambda values: [], at_once=16):
        """Evaluates until there is no more work, and returns the designs in the order issued."""
        designs = []
        while candidates := self.ask(at_once).candidates:
            batch = {candidate.id: tuple(candidate.design.values) for candidate in candidates}
            receipts = self.tell(*[(i, objectives(x), constraints(x)) for i, x in batch.items()])
            assert {receipt.verdict for receipt in receipts} == {service_pb2.VERDICT_ACCEPTED}
            designs += batch.values()
        return designs
