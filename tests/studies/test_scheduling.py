"""Every way of running a study, disturbed or not, gives the same files."""

import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import effint
from effint.studies import scheduling
from matlab_bridge import write_set
from tests.helpers import make_dataset

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these tests kill by POSIX signals")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for seed in range(10):
        write_set(
            make_dataset(seed, seconds=100, channels=6, ica=seed > 1),
            folder / f"{seed}.set",
            two_files=True,
        )
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def serial(inputs, tmp_path_factory):
    return contents(effint.run_study(inputs, tmp_path_factory.mktemp("serial"), "go").folder)


def wait_for_results(folder, count, alive=lambda: True):
    deadline = time.monotonic() + 300
    while len(list(folder.glob("[0-9].set"))) < count and alive() and time.monotonic() < deadline:
        time.sleep(0.002)


def test_two_processes(inputs, serial, tmp_path):
    assert contents(effint.run_study(inputs, tmp_path, "go", jobs=2).folder) == serial


def test_a_file_that_kills_its_process_fails_alone(inputs, tmp_path, monkeypatch):
    def deadly(number, task, threads):
        from effint.studies.work import run_task

        if task.pending[0].path.name == "3.set":
            os.kill(os.getpid(), signal.SIGKILL)
        return number, run_task(task, threads)

    monkeypatch.setattr(scheduling, "_numbered", deadly)
    result = effint.run_study(
        [inputs / f"{number}.set" for number in (3, 4, 5)], tmp_path, "go", jobs=2
    )
    assert [(own.input.name, "killed" in own.message) for own in result.failed] == [("3.set", True)]


def test_killed_at_random_points_and_resumed(inputs, serial, tmp_path):
    rng = np.random.default_rng(0)
    for count in (2, 5, 8):
        process = subprocess.Popen(
            [sys.executable, "-m", "effint", "study", inputs, "-o", tmp_path, "--events", "go"],
            stdout=subprocess.DEVNULL,
        )
        wait_for_results(tmp_path, count, lambda: process.poll() is None)  # noqa: B023
        time.sleep(rng.uniform(0, 0.03))
        process.kill()
        process.wait()
    resumed = effint.run_study(inputs, tmp_path, "go")
    assert [own.status for own in resumed.files[:6]] == ["up to date"] * 6
    assert contents(tmp_path) == serial


@pytest.mark.filterwarnings("ignore")  # a killed worker makes Dask warn, and leave sockets behind
def test_a_dask_cluster_that_loses_a_worker(inputs, serial, tmp_path):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 100}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victim = next(iter(cluster.workers.values())).pid
        killer = threading.Thread(
            target=lambda: (wait_for_results(tmp_path, 2), os.kill(victim, signal.SIGKILL))
        )
        killer.start()
        result = effint.run_study(inputs, tmp_path, "go", scheduler=cluster.scheduler_address)
        killer.join()
    assert result.failed == []
    assert contents(tmp_path) == serial
