"""
The memory and the cores that this process may use.

Under Slurm, systemd or a container, its control group and each one above it may set a limit.
"""

from __future__ import annotations

import math
import os
import re
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

PROCESS = Path("/proc/self")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except (OSError, ValueError):
        return []


def _mounts(controller: str) -> Iterator[tuple[Path, Path]]:
    """Yield the group at which a hierarchy is mounted, and where. Version 2 has controller ""."""
    for line in (PROCESS / "mountinfo").read_text().splitlines():
        mount, _, system = line.partition(" - ")
        kind, *_, settings = system.split()
        if (kind == "cgroup" and controller in settings.split(",")) or (
            kind == "cgroup2" and not controller
        ):
            root, point = (
                re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)
                for field in mount.split()[3:5]
            )
            yield Path(root), Path(point)


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and of all those above it."""
    with suppress(OSError, ValueError):
        for line in (PROCESS / "cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and controller not in controllers.split(","):
                continue
            for root, point in _mounts(controller if controllers else ""):
                # A container may see a name from outside, and only its own group mounted.
                inside = Path(name).relative_to(root) if Path(name).is_relative_to(root) else Path()
                yield from (point / folder for folder in (inside, *inside.parents))


def memory() -> int:
    """Return the bytes of memory."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for group in _groups("memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            limits += [int(word) for word in _words(group / name) if word.isdigit()]
    return max(min(limits), 2)


def cores() -> int:
    """Return the cores that this process may run on, or fewer if a quota of CPU time says so."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for group in _groups("cpu"):
        words = _words(group / "cpu.max") or (
            _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        )
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            limits.append(math.ceil(int(words[0]) / int(words[1])))
    return min(limits)


def kills_for_memory() -> int:
    """Return how many processes the system has killed for lack of memory, or 0 if it is unknown."""
    words = _words(Path("/proc/vmstat"))
    return int(words[words.index("oom_kill") + 1]) if "oom_kill" in words else 0


class Footprint(NamedTuple):
    mapped: float
    resident: float


def own_bytes() -> Footprint:
    """Return the memory of this process. It is infinite where the system does not tell it."""
    pages = [*map(float, _words(Path("/proc/self/statm"))[:2])] or [math.inf, math.inf]
    return Footprint(*(count * os.sysconf("SC_PAGE_SIZE") for count in pages))


def peak_bytes(usage: resource.struct_rusage) -> int:
    """Return the most memory that a process has held."""
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
