import pytest
from studies import RawSession, study


@pytest.fixture
def create(server, pareto, stub):
    """Creates a session with `pareto create`: `create("beam", engine="borg")`."""

    def create_session(name="s", **keys):
        pareto("create", pareto.write(f"{name}.json", study(**keys)))
        return RawSession(stub, name)

    return create_session
