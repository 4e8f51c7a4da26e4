"""`stopwatch.py REPORT PROGRAM…` runs a program, and writes its time and peak memory to a file.

A script of its own, because the kernel starts a process's peak memory at that of the process that started it.
"""

import json
import os
import sys
import time

if __name__ == "__main__":
    report, *program = sys.argv[1:]
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(program[0], program, os.environ), 0)
    seconds = time.perf_counter() - started
    with open(report, "w") as file:  # noqa: PTH123
        json.dump([seconds, usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)], file)
    sys.exit(1 if status else 0)
