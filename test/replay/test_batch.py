import csv
import os
import signal
import threading
import time

import pytest
from bag_builders import drive, mcap
from distributed import LocalCluster

from superellipse_tracker.batch import worker


@pytest.fixture
def bags(tmp_path):
    for robot in "ab":
        (tmp_path / "bags" / robot).mkdir(parents=True)
        mcap(tmp_path / "bags" / robot / "drive.mcap", drive())
    return tmp_path / "bags"


def summary(folder):
    return list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))


def statuses(folder):
    return [row["status"] for row in summary(folder)]


def test_a_bad_bag_costs_only_itself_and_what_is_complete_is_skipped(cli, bags, tmp_path):
    (bags / "junk.bag").write_bytes(b"no bag")
    out = tmp_path / "out"
    first = cli("batch", bags, "--output-dir", out)
    assert (first.code, statuses(out), first.err) == (
        2,
        ["failed", "done", "done"],
        "error: 1 of 3 bags failed\n",
    )
    assert "junk.bag" in summary(out)[0]["cause"]
    one, two = out.glob("drive-*/tracks.csv")
    assert one.read_text() == two.read_text() != ""

    (bags / "junk.bag").unlink()
    one.unlink()
    assert (cli("batch", bags, "--output-dir", out).code, sorted(statuses(out))) == (0, ["done", "skipped"])
    assert (cli("batch", bags, "--output-dir", out, "--offline").code, statuses(out)) == (0, ["done", "done"])


def when(condition, act):
    def wait():
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.01)
        act()

    thread = threading.Thread(target=wait)
    thread.start()
    return thread


def test_a_killed_process_costs_only_its_bag(cli, bags, tmp_path):
    killer = when(lambda: worker.RUNNING, lambda: next(iter(worker.RUNNING)).kill())
    assert cli("batch", bags, "--output-dir", tmp_path, "--jobs", 1).code == 2
    killer.join()
    assert [row["cause"] for row in summary(tmp_path)] == ["its process was killed by SIGKILL", ""]


def test_on_a_cluster_that_loses_a_worker(cli, bags, tmp_path):
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=str(tmp_path), **local) as cluster:
        victim = next(iter(cluster.workers.values())).pid
        killer = when(lambda: cluster.scheduler.tasks, lambda: os.kill(victim, signal.SIGKILL))
        done = cli("batch", bags, "--output-dir", tmp_path / "out", "--scheduler", cluster.scheduler_address)
        killer.join()
    assert (done.code, statuses(tmp_path / "out")) == (0, ["done", "done"])


@pytest.mark.parametrize("options", [["--jobs", 0], ["--output", "a/b.csv"], ["--param", "farme=map"]])
def test_bad_options_fail_before_any_bag(cli, bags, tmp_path, options):
    assert cli("batch", bags, "--output-dir", tmp_path / "out", *options).code == 2
    assert not (tmp_path / "out").exists()
