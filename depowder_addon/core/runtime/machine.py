"""How much this computer has to work with."""

import ctypes
import os
import sys


def core_count() -> int:
    """The cores that this process may use. `DEPOWDER_THREADS` sets it."""
    if (chosen := os.environ.get("DEPOWDER_THREADS", "")).isdecimal():
        return max(int(chosen), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_size() -> int:
    """In bytes."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX is eight 64-bit words. It begins with its own size, and the second is ullTotalPhys.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[1]
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
