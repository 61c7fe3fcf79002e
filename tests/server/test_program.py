"""`paretod` as a process: its flags, its log, and the standard services of gRPC."""

import json
import subprocess

import grpc
import pytest
from harness import PARETOD, PATIENCE, environment

STUDY = 'problem = "zdt1"'


def refusal(tmp_path, *arguments):
    command = [PARETOD, "--db", tmp_path / "refused.db", *arguments]
    return subprocess.run(
        command, env=environment(), capture_output=True, text=True, timeout=PATIENCE
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--listen", "7464"], "HOST:PORT"),
        (["--log-format", "xml"], "--log-format"),
        (["--tls-cert", "missing.crt"], "--tls-key"),
        (["--token-file", "missing"], "missing: No such file"),
    ],
)
def test_a_bad_flag_is_named_before_a_file_is_made(tmp_path, arguments, message):
    result = refusal(tmp_path, *arguments)
    assert result.returncode == 2
    assert message in result.stderr
    assert not (tmp_path / "refused.db").exists()


def test_two_servers_never_share_a_port(tmp_path, server):
    result = refusal(tmp_path, "--listen", server.address)
    assert result.returncode == 1
    assert f"cannot listen on {server.address}" in result.stderr


def test_sigterm_leaves_one_whole_file_and_a_log_in_json(start_server, pareto):
    server = start_server(env={"PARETOD_LOG_FORMAT": "json"})
    pareto("create", pareto.write("梁.toml", STUDY), "--server", server.address)
    assert server.stop() == 0
    assert not server.db.with_name(f"{server.db.name}-wal").exists()
    lines = [json.loads(line) for line in server.log.read_text().splitlines()]
    assert [line["message"] for line in lines] == ["started", "the session was created", "stopping"]
    assert lines[1]["session"] == "梁"


def test_health_checking_and_reflection(server):
    serving, list_services = b"\x08\x01", b"\x3a\x00"
    with grpc.insecure_channel(server.address) as channel:
        assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=PATIENCE) == serving
        reflect = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
        )
        assert b"paretod.v1.ParetoService" in next(reflect(iter([list_services]), timeout=PATIENCE))
