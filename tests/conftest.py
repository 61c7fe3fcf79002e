"""Fixtures for every pytest test. tests/support/harness.py has the classes."""

import grpc
import pytest
from harness import Pareto, Server
from paretod.v1 import Stub


@pytest.fixture
def start_server(tmp_path):
    """Starts servers that end with the test: `start_server("--http", "127.0.0.1:0")`."""
    servers = []

    def start(*arguments, db=None, env=None):
        servers.append(Server(db or tmp_path / f"server-{len(servers)}.db", *arguments, env=env))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture
def stub(server):
    """The raw API of `server`, with no retries: `stub.Ask(service_pb2.AskRequest(...))`."""
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield Stub(channel)


@pytest.fixture
def pareto(tmp_path, request):
    """`pareto` in the test's own folder.

    It talks to `server` if the test takes that fixture too, and else uses the file pareto.db there,
    so that no test can reach a server that the developer has running.
    """
    if "server" in request.fixturenames:
        env = {"PARETO_SERVER": request.getfixturevalue("server").address}
    else:
        env = {"PARETO_DB": tmp_path / "pareto.db"}
    runner = Pareto(tmp_path, env)
    yield runner
    runner.close()
