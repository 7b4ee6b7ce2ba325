"""A real Dask cluster on loopback, whose workers are processes."""

import itertools
import json
import os
import socket
import sys
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from disclosure.batch import cluster
from disclosure.cli import main

LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_port": 0,
    "silence_logs": 50,
    "scheduler_kwargs": {"dashboard": False},
    "dashboard_address": "127.0.0.1:0",
}


def dying_once(function, mark):
    """Return the function, but the first worker to call it dies, and leaves `mark` behind."""

    def call(*arguments):
        try:
            os.mkdir(mark)
        except FileExistsError:
            return function(*arguments)
        os._exit(1)

    return call


@pytest.fixture(scope="module")
def restarting():
    """By default Dask gives up for good a worker that is not back in 15 seconds, as on a busy machine."""
    patient = {
        "distributed.deploy.lost-worker-timeout": "1h",
        "distributed.scheduler.allowed-failures": 1,
    }
    with (
        dask.config.set(patient),
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(restarting):
    """No test starts while a worker that the last one killed is still on its way back."""
    restarting.wait_for_workers(2, timeout=200)
    return restarting


@pytest.fixture
def fragile():
    """One worker in this process, which nothing brings back."""
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK) as local:
        yield local
        if local.scheduler.status.name == "closed":
            # Dask would try for half a minute to reach it.
            with dask.config.set({"distributed.comm.timeouts.connect": "0.1s"}):
                local.close()


def before_task(monkeypatch, number, action):
    """Act just before this task is sent."""
    submit = cluster.Cluster.submit
    numbers = itertools.count(1)

    def counting(*arguments):
        if next(numbers) == number:
            action()
        return submit(*arguments)

    monkeypatch.setattr(cluster.Cluster, "submit", counting)


def lose_the_worker(local, monkeypatch):
    local.sync(local.workers[0].close)
    monkeypatch.setattr(cluster, "_SECONDS_FOR_A_WORKER", 1)


def pending():
    audits = json.loads(Path("reports/summary.json").read_text())["audits"]
    return [audit["name"] for audit in audits if audit["state"] in ("failed", "pending")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 200)
    monkeypatch.chdir(tmp_path)
    for seed in range(5):
        counts = np.random.default_rng(seed).poisson(1.5, 27)
        index = pd.MultiIndex.from_product([range(3)] * 3, names=list("abc"))
        pd.Series(counts, index, name="n").to_csv(f"t{seed}.csv")
    audits = "".join(f'[[audit]]\nfile = "t{seed}.csv"\n' for seed in range(5))
    Path("plan.toml").write_text(f'[defaults]\norder = 2\nout = ["csv", "json"]\n{audits}')


def files(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_a_batch_that_loses_a_worker_writes_the_same_files_as_a_local_one(client, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "perform", dying_once(cluster.perform, tmp_path / "died"))
    assert main(["batch", "plan.toml", "--out-dir", "far", "--scheduler", client.scheduler.address]) == 0
    assert Path("died").exists()
    assert main(["batch", "plan.toml", "--out-dir", "near", "--jobs", "1"]) == 0
    assert len(files("far")) == 12
    assert files("far") == files("near")


def test_hard_cells_get_the_same_bounds_from_a_cluster_that_loses_a_worker(client, tmp_path, monkeypatch):
    words = ["audit", "t0.csv", "--order", "2", "--engine", "cpsat", "--out"]
    submit = cluster.Cluster.submit

    def deadly(executor, function, *arguments):
        return submit(executor, dying_once(function, tmp_path / "died"), *arguments)

    monkeypatch.setattr(cluster.Cluster, "submit", deadly)
    assert main([*words, "far.csv", "--scheduler", client.scheduler.address]) == 0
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


def test_a_worker_that_joins_later_checks_the_version_of_each_task(client, monkeypatch, capsys):
    before_task(monkeypatch, 1, lambda: monkeypatch.setattr(cluster, "__version__", "0.0.0"))
    assert main(["batch", "plan.toml", "--scheduler", client.scheduler.address]) == 2
    assert "and not 0.0.0" in capsys.readouterr().err
    assert len(pending()) == 5


@pytest.mark.parametrize(("lost", "message"), [("worker", "has had no worker"), ("scheduler", "was lost")])
def test_a_batch_stops_without_its_cluster_and_goes_on_later(fragile, lost, message, monkeypatch, capsys):
    def lose():
        lose_the_worker(fragile, monkeypatch)
        if lost == "scheduler":
            monkeypatch.setattr(cluster, "_SECONDS_FOR_A_WORKER", 200)
            fragile.sync(fragile.scheduler.close)

    before_task(monkeypatch, 3, lose)
    assert main(["batch", "plan.toml", "--scheduler", fragile.scheduler_address]) == 2
    complaint = capsys.readouterr().err
    assert message in complaint
    assert "finished audits are kept" in complaint
    assert pending() == ["t2", "t3", "t4"]
    assert main(["batch", "plan.toml", "--jobs", "1"]) == 0
    assert capsys.readouterr().out.count("(unchanged)") == 2
    assert pending() == []


def test_an_audit_stops_when_no_worker_is_left(fragile, monkeypatch, capsys):
    before_task(monkeypatch, 1, lambda: lose_the_worker(fragile, monkeypatch))
    words = ["audit", "t0.csv", "--order", "2", "--engine", "cpsat", "--out", "far.csv"]
    assert main([*words, "--scheduler", fragile.scheduler_address]) == 2
    assert "has had no worker" in capsys.readouterr().err
    assert not Path("far.csv").exists()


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
