import csv
import os
import signal
import subprocess
import threading
import time

import pytest
from bag_builders import drive, mcap
from distributed import LocalCluster
from helpers import PROGRAM
from PIL import Image

from superellipse_tracker.tools.batch import jobs, pools, worker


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


def local_cluster(folder, workers):
    loopback = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, local_directory=str(folder), host="127.0.0.1", **loopback
    )


def test_on_a_cluster_that_loses_a_worker(cli, bags, tmp_path):
    with local_cluster(tmp_path, 2) as cluster:
        victim = next(iter(cluster.workers.values())).pid
        killer = when(lambda: cluster.scheduler.tasks, lambda: os.kill(victim, signal.SIGKILL))
        done = cli("batch", bags, "--output-dir", tmp_path / "out", "--scheduler", cluster.scheduler_address)
        killer.join()
    assert (done.code, statuses(tmp_path / "out")) == (0, ["done", "done"])


@pytest.mark.parametrize(
    "options",
    [
        ["--jobs", 0],
        ["--output", "a/b.csv"],
        ["--param", "farme=map"],
        ["--map", "missing.yaml"],
        ["--export", "openpcdet", "../up"],
    ],
)
def test_bad_options_fail_before_any_bag(cli, bags, tmp_path, options):
    assert cli("batch", bags, "--output-dir", tmp_path / "out", *options).code == 2
    assert not (tmp_path / "out").exists()


def test_workers_that_are_still_queued_are_waited_for(cli, bag, tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "PATIENCE", 3)
    with local_cluster(tmp_path, 0) as cluster:
        late = when(lambda: cluster.scheduler.tasks, lambda: (time.sleep(4), cluster.scale(1)))
        done = cli("batch", bag, "--output-dir", tmp_path / "out", "--scheduler", cluster.scheduler_address)
        late.join()
    assert (done.code, statuses(tmp_path / "out")) == (0, ["done"])
    assert "waiting for the first worker" in done.err


def test_it_works_from_within_a_clone_that_is_not_built(cli, bag, tmp_path, monkeypatch):
    (tmp_path / "superellipse_tracker").mkdir()
    (tmp_path / "superellipse_tracker" / "__init__.py").write_text("raise ImportError('not built')")
    monkeypatch.chdir(tmp_path)
    assert cli("batch", bag, "--output-dir", "out").code == 0


def test_a_scheduler_that_dies_gets_one_plain_message(cli, bag, tmp_path):
    with local_cluster(tmp_path, 0) as cluster:
        killer = when(lambda: cluster.scheduler.tasks, lambda: cluster.sync(cluster.scheduler.close))
        done = cli("batch", bag, "--output-dir", tmp_path / "out", "--scheduler", cluster.scheduler_address)
        killer.join()
    assert (done.code, statuses(tmp_path / "out")) == (2, ["not run"])
    assert "is gone" in done.err.splitlines()[-1]


@pytest.mark.parametrize("on_cluster", [False, True])
def test_work_stops_with_the_command(bag, tmp_path, on_cluster):
    out, slow = tmp_path / "out", ["--param", "filter.kind=paper", "--param", "paper.particles=20000"]
    with local_cluster(tmp_path, int(on_cluster)) as cluster:
        where = ["--scheduler", cluster.scheduler_address] if on_cluster else []
        with subprocess.Popen([*PROGRAM, "batch", bag, "--output-dir", out, *slow, *where]) as run:
            when(lambda: any(out.glob("*/.*.partial")), run.terminate).join()
            assert run.wait(60) == 130
        when(lambda: not any(out.glob("*/.*.partial")), lambda: None).join()
        assert (list(out.glob("*/*")), statuses(out)) == ([], ["not run"])


def test_a_bag_is_tracked_again_after_the_maps_picture_or_the_program_has_changed(
    cli, bag, tmp_path, monkeypatch
):
    (tmp_path / "m.yaml").write_text("image: floor.pgm\nresolution: 0.5\norigin: [0, 0, 0]\n")

    def status():
        cli("batch", bag, "--output-dir", tmp_path / "out", "--map", tmp_path / "m.yaml")
        return statuses(tmp_path / "out")[0]

    Image.new("L", (4, 4)).save(tmp_path / "floor.pgm")
    assert (status(), status()) == ("done", "skipped")
    Image.new("L", (4, 5)).save(tmp_path / "floor.pgm")
    assert status() == "done"
    monkeypatch.setattr(jobs, "_program", lambda: "a later one")
    assert status() == "done"


def test_awkward_names_and_each_bags_warnings(cli, bag, tmp_path):
    named = [bag.with_name(f"{name}.mcap") for name in ("=1+2", "走" * 83)]
    for path in named:
        path.write_bytes(bag.read_bytes())
    for _ in range(2):  # also when they are skipped
        done = cli("batch", *named, "--output-dir", tmp_path / "out", "--param", "sensor.max_range=2")
        assert (done.code, done.err.count("raise sensor.max_range")) == (0, 2)
    rows = summary(tmp_path / "out")
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
    assert all((tmp_path / "out" / row["folder"] / "tracks.csv").is_file() for row in rows)


def test_in_place_its_own_outputs_are_no_bags(cli, bag, tmp_path):
    for paths in ([tmp_path], [tmp_path], None):
        assert (
            cli("batch", *paths or tmp_path.iterdir(), "--output-dir", tmp_path, "--output", "a.mcap").code
            == 0
        )
    assert statuses(tmp_path) == ["skipped"]


@pytest.mark.parametrize("save", [str.encode, lambda text: text.replace(",", ";").encode("utf-16")])
def test_the_summary_keeps_the_rows_of_earlier_runs(cli, bags, tmp_path, save):
    (bags / "junk.bag").write_bytes(b"no bag")
    out = tmp_path / "out"
    cli("batch", bags / "junk.bag", bags / "a", "--output-dir", out)
    (out / "summary.csv").write_bytes(save((out / "summary.csv").read_text()))
    assert cli("batch", bags / "b", "--output-dir", out).code == 0
    assert [(row["status"], row["scans"]) for row in summary(out)] == [("failed", ""), *[("done", "20")] * 2]
