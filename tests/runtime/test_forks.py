"""The processes in which Sage's libraries run."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

# Taking a spin lock twice stands for a long call of a library, in which no handler of Python runs.
DEAF_FORK = """
import ctypes, os
from sage_kpf.runtime.forks import forked

def compute():
    library = ctypes.PyDLL(None)
    spin_lock = ctypes.c_int()
    library.pthread_spin_init(ctypes.byref(spin_lock), 0)
    library.pthread_spin_lock(ctypes.byref(spin_lock))
    print(os.getpid(), flush=True)
    library.pthread_spin_lock(ctypes.byref(spin_lock))

forked(compute)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a fork has to notice by itself")
def test_a_fork_inside_a_library_ends_with_its_parent():
    with subprocess.Popen([sys.executable, "-c", DEAF_FORK], stdout=subprocess.PIPE) as parent:
        fork = int(parent.stdout.readline())
        try:
            parent.kill()
            # The pipe ends when its last writer does.
            assert select.select([parent.stdout], [], [], 20)[0]
            assert parent.stdout.read() == b""
        except BaseException:
            with suppress(ProcessLookupError):
                os.kill(fork, signal.SIGKILL)
            raise
