#!/usr/bin/env python3
"""Measure the interpreter and the OS threads against CPython and plain Rust, in one run.

usage: benches/runtime.py CONCVM

It needs rustc and two idle cores. The exit status is 1 if a ratio misses its target.
"""

import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parent / "runtime"
REPEATS = 5

Command = list[str]


def output_of(command: Command) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def median_seconds(commands: list[Command]) -> list[float]:
    """Times whole processes, taking the commands in turn so that a change of load hits all alike."""
    times: list[list[float]] = [[] for _ in commands]
    outputs: set[str] = set()
    for _ in range(REPEATS):
        for command, taken in zip(commands, times, strict=True):
            began = time.perf_counter()
            outputs.add(output_of(command))
            taken.append(time.perf_counter() - began)
    if len(outputs) != 1:
        sys.exit(f"these should all print the same, but print {sorted(outputs)}: {commands}")
    return [statistics.median(taken) for taken in times]


def compare(name: str, ours: float, theirs: float, target: float) -> bool:
    is_met = theirs / ours >= target
    verdict = "met" if is_met else "MISSED"
    print(f"  {name:<24}{ours:8.3f} s{theirs:8.3f} s{theirs / ours:8.2f}x   target {target:.2f}x {verdict}", flush=True)
    return is_met


def main(concvm: str) -> int:
    def run(name: str, *flags: str) -> Command:
        return [concvm, "run", *flags, str(PROGRAMS / f"{name}.conc")]

    met: list[bool] = []
    print(f"Medians of {REPEATS}: concvm, the other, and how many times as fast concvm is.")
    print(f"Sequential code against {platform.python_implementation()} {platform.python_version()}")
    for name in ["collatz", "fibonacci", "sieve", "shared-sum"]:
        python = [sys.executable, str(PROGRAMS / "same_loops.py"), name]
        scheduled, threaded, theirs = median_seconds([run(name), run(name, "--threads"), python])
        met += [compare(name, scheduled, theirs, 2), compare(f"{name} --threads", threaded, theirs, 2)]

    print("Two independent processes on threads against the same work on one")
    two, one = median_seconds([run("independent", "--threads", "-D", f"PROCESSES={count}") for count in (2, 1)])
    met.append(compare("independent", two, one, 1.7))

    print("Semaphore ping-pong against Rust with a mutex and a condition variable")
    with tempfile.TemporaryDirectory() as folder:
        binary = str(Path(folder) / "ping_pong.exe")
        subprocess.run(["rustc", "-O", "--edition=2021", "-o", binary, str(PROGRAMS / "ping_pong.rs")], check=True)
        ours, theirs = median_seconds([run("ping-pong", "--threads"), [binary]])
    met.append(compare("ping-pong", ours, theirs, 1 / 3))

    print("Two counters of 1,000,000 increments on threads")
    for guard, name in enumerate(["unguarded", "Peterson", "semaphore", "monitor"]):
        count = int(output_of(run("counters", "--threads", "-D", f"GUARD={guard}")))
        met.append((count == 2_000_000) == (guard > 0))
        print(f"  {name:<24}{count:10,}", flush=True)
    count = int(output_of(run("counters", "--threads", "-D", "GUARD=1", "--memory", "tso")))
    print(f"  {'Peterson --memory tso':<24}{count:10,}")

    print(f"Store buffering seen in 1,000,000 rounds on {platform.machine()}")
    for flags in ["--memory tso", "--memory tso -D FENCED=1", "--memory sc"]:
        print(f"  {flags:<24}{int(output_of(run('store-buffering', '--threads', *flags.split()))):10,}", flush=True)
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1]))
