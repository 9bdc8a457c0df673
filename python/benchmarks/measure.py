"""Measures what docs/python.md states: memory over many calls, Ctrl-C, and threads."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import omrsim


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def memory() -> None:
    for call in range(1, 100_001):
        omrsim.run({"seed": call}, nodes=[(0, 0), (50, 0)], jobs=1)
        if call in (1_000, 10_000, 50_000, 100_000):
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            print(f"resident after {call} calls: {pages * os.sysconf('SC_PAGE_SIZE') / 2**20:.1f} MiB")


def interruption(name: str, scenario: dict[str, object]) -> None:
    delay_s, start = 2.0, time.perf_counter()
    threading.Timer(delay_s, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        omrsim.run(scenario)
    except KeyboardInterrupt:
        print(f"Ctrl-C in {name}: {time.perf_counter() - start - delay_s:.3f} s")


def main() -> None:
    memory()
    interruption("many trials", {"trials": 10**9})
    interruption("one dense trial", {"field": {"density_per_km2": 50_000}})

    def study(_: int = 0) -> None:
        omrsim.run({"trials": 1000}, jobs=1)

    alone = min(seconds(study) for _ in range(3))
    with ThreadPoolExecutor(2) as threads:
        both = seconds(lambda: list(threads.map(study, range(2))))
    print(f"1,000 trials: {alone:.2f} s; twice, on two threads, {both:.2f} s")


if __name__ == "__main__":
    main()
