"""A real Dask cluster on loopback, whose workers are processes."""

import json
import os
import socket
import sys
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from disclosure.batch import cluster
from disclosure.cli import main


class DiesOnce(WorkerPlugin):
    """The first worker to start its second task dies at once, and leaves `mark` behind."""

    name = "dies"

    def __init__(self, mark):
        self.mark, self.started = mark, 0

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.started == 2 and not os.path.exists(self.mark):
            os.mkdir(self.mark)
            os._exit(1)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "silence_logs": 50}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in range(5):
        counts = np.random.default_rng(seed).poisson(1.5, 27)
        index = pd.MultiIndex.from_product([range(3)] * 3, names=list("abc"))
        pd.Series(counts, index, name="n").to_csv(f"t{seed}.csv")
    audits = "".join(f'[[audit]]\nfile = "t{seed}.csv"\n' for seed in range(5))
    Path("plan.toml").write_text(f'[defaults]\norder = 2\nout = ["csv", "json"]\n{audits}')


def files(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_a_batch_that_loses_a_worker_writes_the_same_files_as_a_local_one(client, tmp_path):
    client.register_plugin(DiesOnce(tmp_path / "died"))
    assert main(["batch", "plan.toml", "--out-dir", "far", "--scheduler", client.scheduler.address]) == 0
    client.unregister_worker_plugin("dies")
    assert Path("died").exists()
    assert main(["batch", "plan.toml", "--out-dir", "near", "--jobs", "1"]) == 0
    assert len(files("far")) == 12
    assert files("far") == files("near")


def test_hard_cells_get_the_same_bounds_from_a_cluster_that_loses_a_worker(client, tmp_path):
    words = ["audit", "t0.csv", "--order", "2", "--engine", "cpsat", "--out"]
    client.register_plugin(DiesOnce(tmp_path / "died"))
    assert main([*words, "far.csv", "--scheduler", client.scheduler.address]) == 0
    client.unregister_worker_plugin("dies")
    assert Path("died").exists()
    assert main([*words, "near.csv"]) == 0
    far, near = (pd.read_csv(file).drop(columns="method") for file in ("far.csv", "near.csv"))
    assert far.equals(near)
    assert far["exact"].all()


def test_a_table_that_kills_every_worker_it_meets_fails_alone(client, monkeypatch):
    def fatal(task):
        from disclosure.batch.tasks import perform

        return os._exit(1) if task.name == "t1" else perform(task)

    monkeypatch.setattr(cluster, "perform", fatal)
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    assert main(["batch", "plan.toml", "--out-dir", "far", "--scheduler", client.scheduler.address]) == 3
    audits = json.loads(Path("far/summary.json").read_text())["audits"]
    assert [audit["name"] for audit in audits if audit["state"] in ("failed", "pending")] == ["t1"]


def test_workers_of_another_version_are_refused(client, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    assert main(["batch", "plan.toml", "--scheduler", client.scheduler.address]) == 2
    assert "does not run disclosure 0.0.0" in capsys.readouterr().err


def test_a_scheduler_that_is_not_there_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert main(["batch", "plan.toml", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}"]) == 2
        assert "No Dask scheduler could be reached" in capsys.readouterr().err
        assert main(["batch", "plan.toml", "--scheduler", f"tls://127.0.0.1:{unused.getsockname()[1]}"]) == 2
        assert "the certificates" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(["batch", "plan.toml", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}"]) == 2
        assert 'pip install ".[dask]"' in capsys.readouterr().err
