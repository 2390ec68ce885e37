#!/usr/bin/env python3
"""Measure how the explorer and the compiler scale, each figure beside its peer in one run.

usage: benches/scaling.py CONCVM      (needs spin, gcc, GNU time and two idle cores; RUNS=3)
"""

import sys
import tempfile
from pathlib import Path

from measure import (
    MODELS,
    Command,
    Cost,
    build_verifier,
    claim_of,
    explore,
    in_turns,
    require_clean,
    require_proof,
)

FILTER = MODELS / "filter.conc"
TURNSTILE = MODELS / "turnstile.conc"
PETERSON = MODELS / "small" / "peterson.conc"


def show(name: str, cost: Cost, states: int = 0) -> None:
    each = (
        f"{states:>13,} states {cost.seconds / states * 1e9:5.0f} ns {cost.mib * 2**20 / states:5.1f} B"
        if states
        else ""
    )
    print(f"  {name:<34}{cost.seconds:8.3f} s{cost.mib:7.0f} MiB{each}", flush=True)


def threads_and_properties(concvm: Path, folder: str) -> None:
    flags, name = claim_of(FILTER)
    commands = [explore(concvm, FILTER, [*flags, "--jobs", jobs]) for jobs in "12"]
    one, two, whole, spin = in_turns([*commands, explore(concvm, FILTER, []), build_verifier(FILTER, folder)], folder)
    require_clean(spin)
    require_proof(two, name)
    require_proof(whole, "starvation-freedom")
    print("The filter lock")
    for label, cost in [
        ("safety, 1 job", one),
        ("safety, 2 jobs", two),
        ("every property", whole),
        ("Spin, safety", spin),
    ]:
        show(label, cost)
    print(
        f"  two jobs: {one.seconds / two.seconds:.2f}x one; every property: {spin.seconds / whole.seconds:.2f}x Spin's safety"
    )


def growth(concvm: Path, folder: str) -> None:
    flags, name = claim_of(TURNSTILE)
    sizes = [38, 70]
    costs = in_turns([explore(concvm, TURNSTILE, [*flags, "-D", f"K={size}"]) for size in sizes], folder)
    print("Turnstiles, small and large")
    for size, cost in zip(sizes, costs, strict=True):
        require_proof(cost, name)
        show(f"K={size}", cost, cost.report()["states"])
    small, large = costs
    states = large.report()["states"] / small.report()["states"]
    print(
        f"  for each state: {large.seconds / small.seconds / states:.2f}x the time, {large.mib / small.mib / states:.2f}x the memory"
    )


def real_size(concvm: Path, folder: str) -> None:
    flags = ["-D", "K=100", "--check", "assertions,determinism", "--max-states", "none"]
    (cost,) = in_turns([explore(concvm, TURNSTILE, flags)], folder, runs=1)
    require_proof(cost, "assertions")
    counts = sorted(end["counter"] for end in cost.report()["finals"])
    print("Two turnstiles of 100")
    show("K=100", cost, cost.report()["states"])
    print(f"  {len(counts)} final counts, from {counts[0]} to {counts[-1]}")


def small_program(concvm: Path, folder: str) -> None:
    pipeline: Command = [
        "sh",
        "-c",
        'spin -a "$0" && gcc -O0 -w -o pan pan.c && ./pan -a -f',
        PETERSON.with_suffix(".pml"),
    ]
    ours, spin = in_turns([explore(concvm, PETERSON, []), pipeline], folder, runs=15)
    require_clean(spin)
    require_proof(ours, "starvation-freedom")
    print("Peterson's algorithm, from the file to the verdict")
    show("every property", ours)
    show("spin -a, gcc -O0, pan", spin)
    print(f"  {spin.seconds / ours.seconds:.0f}x as fast")


def long_program(lines: int) -> str:
    """Ten lines for each function, with its own variable, semaphore and call of the one before."""
    unit = """int count{n} = 0;
semaphore guard{n} = 1;
void work{n}(int times) {{
    for (int k = 0; k < times; k++) {{
        P(guard{n});
        if (count{n} < 3) count{n} = count{n} + k;
        V(guard{n});
    }}
    {call}
}}
"""
    units = [unit.format(n=n, call=f"work{n - 1}(1);" if n else "skip;") for n in range(lines // 10)]
    return "".join(units) + f"process Worker[2] {{ work{len(units) - 1}(2); }}\n"


def compiling(concvm: Path, folder: str) -> None:
    sizes = [1_000, 10_000]
    for size in sizes:
        Path(folder, f"{size}.conc").write_text(long_program(size))
    short, long = in_turns([[concvm, "check", "--format", "json", f"{size}.conc"] for size in sizes], folder, runs=9)
    if short.report()["diagnostics"] or long.report()["diagnostics"]:
        sys.exit(f"the long programs should compile cleanly:\n{short.output[:2000]}")
    print("Compiling")
    show("1,000 lines", short)
    show("10,000 lines", long)
    print(f"  {long.seconds / short.seconds:.1f}x the time, {long.mib / short.mib:.1f}x the memory")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for benchmark in [threads_and_properties, growth, real_size, small_program, compiling]:
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(sys.argv[1]).resolve(), scratch)
