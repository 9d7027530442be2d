"""How many cores the work may use."""

import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from praat_gui import wait_for

from pyf0 import UsageError
from pyf0.corpus.job import Job
from pyf0.runtime import cores
from pyf0.runtime.cores import usable_cores
from pyf0.runtime.workers import Workers, run_all


@pytest.fixture
def eight_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.delenv("PYF0_JOBS", raising=False)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8),
        ({"own": "0::/", "cpu.max": "max 100000"}, 8),
        ({"own": "0::/", "cpu.max": "250000 100000"}, 3),
        ({"own": "0::/", "cpu.max": "1600000 100000"}, 8),
        ({"own": "0::/a/b", "a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, 1),
        ({"own": "3:cpu,cpuacct:/x", "cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"own": "3:cpu:/", "cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_a_containers_quota_counts(eight_cores, tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores() == expected


def test_the_environment_can_ask_for_fewer(eight_cores, monkeypatch):
    for text, expected in {"3": 3, "99": 8, "": 8}.items():
        monkeypatch.setenv("PYF0_JOBS", text)
        assert usable_cores() == expected
    monkeypatch.setenv("PYF0_JOBS", "0")
    with pytest.raises(UsageError, match='PYF0_JOBS is "0"'):
        usable_cores()


def share_of(job):
    return usable_cores()


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "expected"), [(None, 8), (3, 3), (1, 1), (20, 8)])
def test_one_file_gets_all_the_cores_of_its_run(eight_cores, jobs, expected):
    assert run_all(share_of, [Job("a", Path("a"))], Workers(jobs)) == [expected]


def shares_over_time(job):
    """Job "long" looks at its share while "short" is at work, and again when that has ended."""
    if job.name == "short":
        wait_for(job.source.exists, "the other job's look")
        return None
    first = usable_cores()
    job.source.touch()
    wait_for(lambda: usable_cores() != first, "a larger share")
    return first, usable_cores()


def test_the_last_file_gets_the_cores_that_others_leave(eight_cores, tmp_path):
    files = [Job(name, tmp_path / "looked") for name in ("long", "short")]
    assert run_all(shares_over_time, files, Workers()) == [(4, 8), None]


def test_the_users_own_pool_keeps_its_cores(eight_cores):
    with ThreadPoolExecutor() as threads:
        assert run_all(share_of, [Job("a", Path("a"))], Workers(executor=threads)) == [1]
    with ProcessPoolExecutor(1) as processes:
        assert processes.submit(usable_cores).result() == 1
