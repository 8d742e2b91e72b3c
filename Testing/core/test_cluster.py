import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from generated_files import ellipsoid_mask
from lpdssrep import Member, StudyOptions, run_study
from lpdssrep.batch import cluster as batch_cluster
from lpdssrep.batch.run import Task, fit_many, saved_path
from lpdssrep.errors import InputError
from lpdssrep.model.document import dumps
from lpdssrep.model.settings import Settings

distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"
QUICK = Settings(degrees=(2, 2), sections=7, vein_frames=1)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler, and its two worker processes by name."""
    with ExitStack() as stack:
        place = {"host": LOOPBACK, "dashboard_address": f"{LOOPBACK}:0", "scheduler_kwargs": {"dashboard": False}}
        address = stack.enter_context(distributed.LocalCluster(n_workers=0, **place)).scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--no-nanny", "--nthreads=1", "--no-dashboard"]
        command += [f"--host={LOOPBACK}", f"--dashboard-address={LOOPBACK}:0", f"--local-directory={tmp_path}"]
        environment, workers = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}, {}
        for name in ("one", "two"):
            workers[name] = stack.enter_context(subprocess.Popen([*command, f"--name={name}"], env=environment))
            stack.callback(workers[name].kill)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, workers


def test_a_cluster_saves_the_same_files_as_this_machine_even_if_a_busy_worker_is_killed(cluster, tmp_path):
    address, client, workers = cluster
    tasks = [Task(f"s{n}", ellipsoid_mask(1 + n / 20), settings=QUICK) for n in range(6)]
    killed = []

    def kill_a_busy_worker(done, _total):
        if done == 1:
            busy = next(worker for worker, keys in client.processing().items() if keys)
            killed.append(client.scheduler_info()["workers"][busy]["name"])
            workers[killed[0]].kill()

    outcomes = fit_many(tasks, tmp_path / "cluster", scheduler=address, progress=kill_a_busy_worker)
    fit_many(tasks, tmp_path / "local", jobs=1)
    assert workers[killed[0]].wait() != 0
    assert [outcome.error for outcome in outcomes] == [""] * len(tasks)
    for task in tasks:
        there, here = (saved_path(tmp_path / folder, task.name).read_bytes() for folder in ("cluster", "local"))
        assert there == here

    # A study also has the cluster read the subjects for its template.
    members = [Member(task.name, task.source, "AB"[n % 2]) for n, task in enumerate(tasks)]
    options = StudyOptions(settings=QUICK, permutations=19, classify=False)
    remote, local = (run_study(members, options=options, **where) for where in ({"scheduler": address}, {"jobs": 1}))
    assert [dumps(fit) for fit in remote.fits.values()] == [dumps(fit) for fit in local.fits.values()]


def test_an_address_without_a_scheduler_gets_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(batch_cluster, "CONNECTION_LIMIT", 0.2)
    with socket.socket() as silent:
        silent.bind((LOOPBACK, 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            fit_many([], tmp_path, scheduler=f"tcp://{LOOPBACK}:{silent.getsockname()[1]}")


def test_without_dask_only_a_scheduler_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert fit_many([], tmp_path) == []
    with pytest.raises(InputError, match="pip install distributed"):
        fit_many([], tmp_path, scheduler="unused")
