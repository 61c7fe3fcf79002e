"""How many trials a second other services manage, with their NSGA-II on the same problem."""

import math
import multiprocessing
import signal
import socket
import time
from contextlib import contextmanager

from harness import wait_until
from rig import VARIABLES

TRIALS = 100


def dtlz2(x):
    radius = 1 + sum((value - 0.5) ** 2 for value in x[2:])
    a, b = (value * math.pi / 2 for value in x[:2])
    ring = radius * math.cos(a)
    return radius * math.sin(a), ring * math.sin(b), ring * math.cos(b)


@contextmanager
def serving(serve, folder):
    """Runs a peer's server in a process of its own, and gives its port."""

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    server = multiprocessing.get_context("spawn").Process(target=serve, args=(folder, port))
    server.start()
    try:
        wait_until(listening, serve.__name__)
        yield port
    finally:
        server.kill()


def optuna_rate(storage):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.NSGAIISampler(seed=1)
    study = optuna.create_study(storage=storage, directions=["minimize"] * 3, sampler=sampler)
    start = time.monotonic()
    study.optimize(
        lambda trial: dtlz2([trial.suggest_float(f"x{i}", 0, 1) for i in range(VARIABLES)]), TRIALS
    )
    return TRIALS / (time.monotonic() - start)


def optuna_direct(folder):
    return optuna_rate(f"sqlite:///{folder}/direct.db")


def serve_optuna(folder, port):
    from optuna.storages import get_storage, run_grpc_proxy_server

    run_grpc_proxy_server(get_storage(f"sqlite:///{folder}/proxy.db"), host="127.0.0.1", port=port)


def optuna_proxy(folder):
    from optuna.storages import GrpcStorageProxy

    with serving(serve_optuna, folder) as port:
        return optuna_rate(GrpcStorageProxy(host="127.0.0.1", port=port))


def serve_vizier(folder, port):
    from vizier.service import servers

    database = f"sqlite:///{folder}/vizier-{port}.db"
    _alive = servers.DefaultVizierServer("127.0.0.1", database_url=database, port=port)
    signal.pause()


def vizier(folder):
    from vizier.service import clients, pyvizier

    config = pyvizier.StudyConfig(algorithm="NSGA2")
    for i in range(VARIABLES):
        config.search_space.root.add_float_param(f"x{i}", 0, 1)
    for i in range(3):
        goal = pyvizier.ObjectiveMetricGoal.MINIMIZE
        config.metric_information.append(pyvizier.MetricInformation(f"f{i}", goal=goal))
    with serving(serve_vizier, folder) as port:
        clients.environment_variables.server_endpoint = f"127.0.0.1:{port}"
        study = clients.Study.from_study_config(config, owner="bench", study_id="dtlz2")
        start = time.monotonic()
        for _ in range(TRIALS):
            (trial,) = study.suggest(count=1)
            design = trial.parameters
            values = dtlz2([design[f"x{i}"] for i in range(VARIABLES)])
            trial.complete(pyvizier.Measurement({f"f{i}": v for i, v in enumerate(values)}))
        return TRIALS / (time.monotonic() - start)
