"""Run one command under limits, and write down its time and peak memory.

    python -I -S launcher.py REPORT SECONDS BYTES COMMAND ...

A process inherits the peak memory of the one that starts it, so a small one must do the starting.
"""

import os
import resource
import signal
import sys
import time


def kill_group(leader: int) -> None:
    try:  # noqa: SIM105 (contextlib would make this process larger)
        os.killpg(leader, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):
        pass


def launch(report: str, seconds: float, memory: int, command: list[str]) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        soft = memory if hard == resource.RLIM_INFINITY else min(memory, hard)
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, setpgroup=0)
    try:
        for reason in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(reason, lambda *_: kill_group(child))
        signal.setitimer(signal.ITIMER_REAL, seconds)
        _, status, usage = os.wait4(child, 0)  # The usage covers the children that it waited for.
        elapsed = time.perf_counter() - start
    finally:
        kill_group(child)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w", encoding="ascii") as file:
        print(os.waitstatus_to_exitcode(status), elapsed, peak, file=file)


if __name__ == "__main__":
    launch(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:])
