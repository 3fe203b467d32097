"""The defaults under nested control groups."""

import os

import pytest

from sage_kpf import options
from sage_kpf.runtime import machine

JOB = "slurm/uid_1/job_7"
LAYOUTS = {
    "version 2": (
        f"0::/{JOB}/step_0",
        ["/ {}/all rw - cgroup2 cgroup2 rw"],
        {
            f"all/{JOB}/step_0/memory.max": "max",
            f"all/{JOB}/step_0/cpu.max": "max 100000",
            f"all/{JOB}/memory.max": "2000000",
            "all/slurm/memory.max": "9000000",
            "all/slurm/cpu.max": "250000 100000",
        },
    ),
    "version 1": (
        f"4:memory:/{JOB}\n3:cpu,cpuacct:/{JOB}\n2:cpuset:/other\n0::/",
        [
            "/ {}/m rw shared:3 - cgroup cgroup rw,memory",
            "/ {}/c rw - cgroup cgroup rw,cpu,cpuacct",
        ],
        {
            f"m/{JOB}/memory.limit_in_bytes": "9223372036854771712",
            "m/slurm/uid_1/memory.limit_in_bytes": "2000000",
            f"c/{JOB}/cpu.cfs_quota_us": "300000",
            f"c/{JOB}/cpu.cfs_period_us": "100000",
            "c/cpu.cfs_quota_us": "-1",
            "c/cpu.cfs_period_us": "100000",
        },
    ),
    "a container": (
        "0::/docker/abc/inner",
        ["/docker/abc {}/a\\040b rw - cgroup2 cgroup2 rw"],
        {"a b/inner/memory.high": "2000000", "a b/cpu.max": "300000 100000"},
    ),
}


@pytest.fixture
def process(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return tmp_path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_group_sets_the_defaults(layout, process):
    groups, mounts, files = LAYOUTS[layout]
    (process / "cgroup").write_text(groups)
    (process / "mountinfo").write_text("\n".join(f"1 2 0:3 {x.format(process)}" for x in mounts))
    for name, text in files.items():
        (process / name).parent.mkdir(parents=True, exist_ok=True)
        (process / name).write_text(text + "\n")
    options.threads = options.memory_limit = None
    assert (options.threads, options.memory_limit) == (3, 10**6)


def test_without_groups_the_machine_sets_them(process):
    assert machine.cores() == 64
    assert machine.memory() == os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
