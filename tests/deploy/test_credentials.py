"""`pareto credentials`, and both clients against a server that uses what it makes."""

import stat
import subprocess

import paretod
import pytest
from harness import ROOT

STUDY = ROOT / "examples/node/cone.toml"
SERVING = {"--token-file": "tokens", "--tls-cert": "server.crt", "--tls-key": "server.key"}


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def folder(pareto):
    pareto("credentials", "--mutual", "--host", "login1.example,192.0.2.7")
    return pareto.folder / "credentials"


@pytest.fixture
def serve(start_server, folder):
    flags = [word for flag, name in SERVING.items() for word in (flag, folder / name)]
    return lambda *more: start_server(*flags, *more).address


def test_secrets_are_private_and_never_printed(pareto):
    result = pareto("credentials", "made/here", "--mutual")
    folder = pareto.folder / "made/here"
    readable = {file.name for file in folder.iterdir() if file.stat().st_mode & 0o077}
    assert readable == {"server.crt", "client.crt"}
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    tokens = dict(line.split() for line in (folder / "tokens").read_text().splitlines())
    assert len(set(tokens.values())) == 3
    for role, token in tokens.items():
        assert (folder / f"{role}.token").read_text() == token + "\n"
        assert token not in result.stdout + result.stderr


def test_openssl_takes_the_certificate_for_its_names_alone(folder):
    def verifies(*name):
        certificate = folder / "server.crt"
        command = ["openssl", "verify", "-purpose", "sslserver", "-CAfile", certificate]
        return subprocess.run([*command, *name, certificate], capture_output=True).returncode == 0

    assert verifies("-verify_hostname", "login1.example")
    assert verifies("-verify_ip", "192.0.2.7")
    assert not verifies("-verify_hostname", "login2.example")


def test_running_it_again_keeps_what_is_there(pareto, folder):
    before = contents(folder)
    pareto("credentials", "--host", "LOGIN1.example")
    assert "login2.example" in pareto("credentials", "--host", "login2.example", code=1).stderr
    assert contents(folder) == before

    (folder / "tokens").unlink()
    (folder / "reader.token").unlink()
    pareto("credentials")
    changed = {name for name, data in contents(folder).items() if data != before[name]}
    assert changed == {"tokens", "reader.token"}


@pytest.mark.parametrize("host", ["login1:7464", "a b", "a..b", "URI:x", "bücher.example"])
def test_a_bad_host_makes_nothing(pareto, host):
    assert "--host" in pareto("credentials", "--host", host, code=2).stderr
    assert not (pareto.folder / "credentials").exists()


def test_the_command_with_tls_and_tokens(pareto, folder, serve):
    address = serve()
    trusting = ["--server", address, "--tls-ca", folder / "server.crt"]
    pareto("ping", *trusting, "--token-file", folder / "evaluator.token")
    pareto("ping", *trusting, env={"PARETO_TOKEN": (folder / "reader.token").read_text()})
    assert "token" in pareto("ping", *trusting, code=1).stderr
    assert "TLS" in pareto("ping", "--server", address, code=1).stderr


def test_python_with_mutual_tls_and_roles(folder, serve):
    address = serve("--tls-client-ca", folder / "client.crt")
    identity = {"tls_cert": folder / "client.crt", "tls_key": folder / "client.key"}

    def connect(role, **more):
        token = folder / f"{role}.token"
        return paretod.Client(address, tls_ca=folder / "server.crt", token_file=token, **more)

    with connect("administrator", **identity) as client:
        client.create(STUDY).extend(3)
    with connect("evaluator", **identity) as client:
        with pytest.raises(paretod.AccessDeniedError):
            client.create(STUDY)
        client.session("cone").optimize(lambda _: [1, 2, 300])
    with connect("reader", **identity) as client:
        assert client.session("cone").status().evaluations == 3
    with connect("reader", patience=0) as client, pytest.raises(paretod.UnavailableError):
        client.sessions()
