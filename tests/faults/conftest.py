import pytest
from raw_api import Api


@pytest.fixture
def connect():
    """Opens raw connections that close with the test: `connect(server.address, token=...)`."""
    opened = []

    def open_one(*arguments, **options):
        opened.append(Api(*arguments, **options))
        return opened[-1]

    yield open_one
    for api in opened:
        api.channel.close()


@pytest.fixture
def api(server, connect):
    return connect(server.address)
