#!/usr/bin/env python3
"""Measure the explorer's reductions, its hunt for deep bugs, its threads and its plain command.

usage: benches/searches.py CONCVM [states|bugs|jobs|plain ...]
       (needs spin, gcc, GNU time and two idle cores; RUNS=3)
"""

import re
import sys
import tempfile
from pathlib import Path

from measure import (
    MODELS,
    Cost,
    build_verifier,
    claim_of,
    explore,
    in_turns,
    models_in,
    once,
    require_clean,
    require_proof,
    require_verdict,
)

# A search that takes less on one job is mostly start-up, so a second job cannot show much.
SECONDS_FOR_JOBS = 1
# Some models have far too many states with no reduction.
MAX_SECONDS = "60"


def states(concvm: Path, folder: str) -> None:
    print("States stored of models that pass messages")
    for model in [MODELS / "other" / "commit.conc", MODELS / "other" / "election-orders.conc"]:
        flags, name = claim_of(model)
        spin, ours = in_turns([build_verifier(model, folder), explore(concvm, model, flags)], folder, runs=1)
        require_clean(spin)
        require_proof(ours, name)
        theirs, stored = int(re.findall(r"(\d+) states, stored", spin.output)[0]), ours.report()["states"]
        print(f"  {model.stem:20} Spin {theirs:9,}   concvm {stored:9,}   {stored / theirs:6.3f}x as many", flush=True)


def bugs(concvm: Path, folder: str) -> None:
    print("Time to find a deep bug")
    for model in [*models_in(MODELS / "other", "violated"), *models_in(MODELS / "further", "violated")]:
        flags, name = claim_of(model, "violated")
        spin, ours = in_turns([build_verifier(model, folder), explore(concvm, model, flags)], folder)
        if "errors: 1" not in spin.output:
            sys.exit(f"Spin did not find the bug of {model.name}:\n{spin.output}")
        require_verdict(ours, name, "violated")
        print(
            f"  {model.stem:20} Spin {spin.seconds:6.2f} s   concvm {ours.seconds:6.2f} s"
            f"   {ours.seconds / spin.seconds:6.2f}x the time",
            flush=True,
        )


def jobs(concvm: Path, folder: str) -> None:
    print(f"One job against two, where one takes over {SECONDS_FOR_JOBS} s")
    gains: list[float] = []
    for model in [*models_in(MODELS), *models_in(MODELS / "further")]:
        flags, name = claim_of(model)
        commands = [explore(concvm, model, [*flags, "--jobs", count]) for count in "12"]
        if once(commands[0], folder).seconds <= SECONDS_FOR_JOBS:
            continue
        one, two = in_turns(commands, folder)
        require_proof(one, name)
        require_proof(two, name)
        gains.append(one.seconds / two.seconds)
        print(
            f"  {model.stem:20} one {one.seconds:6.2f} s   two {two.seconds:6.2f} s   {gains[-1]:5.2f}x as fast",
            flush=True,
        )
    print(f"  worst: {min(gains):.2f}x as fast" if gains else "  no model takes that long")


def is_cut_short(cost: Cost) -> bool:
    if not cost.report().get("properties"):
        sys.exit(f"concvm gave no verdicts:\n{cost.output[:2000]}")
    return any(finding["verdict"] == "unknown" for finding in cost.report()["properties"].values())


def plain(concvm: Path, folder: str) -> None:
    print("The plain command against --check assertions --no-reduce; a search marked * was cut short")
    ratios: list[float] = []
    for model in models_in(MODELS):
        choices = [[], ["--check", "assertions", "--no-reduce"]]
        costs = in_turns([explore(concvm, model, [*flags, "--max-time", MAX_SECONDS]) for flags in choices], folder)
        whole, bare = (f"{cost.seconds:6.2f} s{'*' if is_cut_short(cost) else ' '}" for cost in costs)
        ratios.append(costs[0].seconds / costs[1].seconds)
        print(f"  {model.stem:20} plain {whole}  assertions {bare}  {ratios[-1]:5.2f}x the time", flush=True)
    print(f"  worst: {max(ratios):.2f}x the time")


if __name__ == "__main__":
    benchmarks = {benchmark.__name__: benchmark for benchmark in [states, bugs, jobs, plain]}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(benchmarks):
        sys.exit(__doc__)
    for chosen in sys.argv[2:] or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[chosen](Path(sys.argv[1]).resolve(), scratch)
