"""How many cores the work may use."""

import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

from pyf0 import UsageError
from pyf0.batch.discovery import Job
from pyf0.batch.workers import Workers, run_all
from pyf0.core import cores
from pyf0.core.cores import usable_cores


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


@pytest.mark.parametrize(
    ("n_files", "jobs", "expected"), [(1, None, 8), (2, None, 4), (1, 3, 3), (1, 1, 1), (3, 2, 1), (1, 20, 8)]
)
def test_a_corpus_gives_its_files_the_spare_cores(eight_cores, n_files, jobs, expected):
    files = [Job(str(number), Path(str(number))) for number in range(n_files)]
    assert run_all(share_of, files, Workers(jobs)) == [expected] * n_files


def test_the_users_own_pool_keeps_its_cores(eight_cores):
    with ThreadPoolExecutor() as threads:
        assert run_all(share_of, [Job("a", Path("a"))], Workers(executor=threads)) == [1]
    with ProcessPoolExecutor(1) as processes:
        assert processes.submit(usable_cores).result() == 1
