"""How many threads `workers` asks for."""

import functools
import math
import os
import sys
from typing import Any

from .._validation.checks import integer

# A negative `workers` down to minus this is accepted on any machine, since a program that spares
# some cores of a large machine must still run on a small one.
_MANY_CORES = 256


def _text_of(*path: str) -> str:
    try:
        with open(os.path.join(*path), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _quota_of(group: str) -> float:
    """Return a control group's CPU quota in cores, from the files of cgroup v1 or v2."""
    words = _text_of(group, "cpu.max").split() or [
        *_text_of(group, "cpu.cfs_quota_us").split(),
        *_text_of(group, "cpu.cfs_period_us").split(),
    ]
    # No limit is written as "max" or as -1.
    is_limited = len(words) == 2 and all(word.isdecimal() and int(word) for word in words)
    return int(words[0]) / int(words[1]) if is_limited else math.inf


def _cpu_hierarchies(mount: str) -> list[str]:
    """Return the cgroup v1 folders that control the CPU.

    A folder's name lists its controllers in any order.
    """
    try:
        return [name for name in os.listdir(mount) if "cpu" in name.split(",")]
    except OSError:
        return []


@functools.cache
def cpu_quota(mount: str = "/sys/fs/cgroup", memberships: str = "/proc/self/cgroup") -> float:
    """Return the least CPU quota, in cores, of this process's Linux cgroups and their ancestors."""
    least = math.inf
    for line in _text_of(memberships).split("\n"):
        controllers, has_path, path = line.partition(":")[2].partition(":")
        if not has_path or (controllers and "cpu" not in controllers.split(",")):
            continue
        # A container sees its own group at the root, so missing folders are passed over.
        names = [name for name in path.split("/") if name]
        for root in _cpu_hierarchies(mount) if controllers else [""]:
            for depth in range(len(names) + 1):
                least = min(least, _quota_of(os.path.join(mount, root, *names[:depth])))
    return least


def _allowed_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


def thread_count(workers: Any) -> int:
    """Interpret `workers` as `scipy.fft` does: -1 is every allowed core, -2 all but one."""
    if workers is None:
        # Importing scipy.fft is slow, and until it is imported nobody can have set its workers.
        get_workers = getattr(sys.modules.get("scipy.fft"), "get_workers", None)
        count = int(get_workers()) if get_workers else 1
        # SciPy turns -1 into all the host's cores. Only a count above that is surely deliberate.
        is_excessive = count > 1 and _allowed_cores() < count <= (os.cpu_count() or 1)
        return _allowed_cores() if is_excessive else count
    count = workers if type(workers) is int else integer(workers, "workers")
    if count > 0:
        return count
    cores = _allowed_cores()
    if count == 0 or count < -max(cores, _MANY_CORES):
        raise ValueError(f"workers is {count}; use a positive count, or -1 for all {cores} cores")
    return max(cores + 1 + count, 1)
