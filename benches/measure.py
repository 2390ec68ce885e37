"""What the benchmarks share: timing a command, and Spin's verifier for a model's twin."""

import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MODELS = Path(__file__).resolve().parent / "models"
RUNS = int(os.environ.get("RUNS", "3"))

Command = list[str | Path]


@dataclass
class Cost:
    """What a command printed, and the medians of its time and peak memory."""

    output: str
    seconds: float
    mib: float

    def report(self) -> Any:
        return json.loads(self.output or "{}")


def once(command: Command, folder: str) -> Cost:
    """Needs GNU time."""
    began = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *command], cwd=folder, capture_output=True, text=True, check=False)
    return Cost(done.stdout, time.perf_counter() - began, int(done.stderr.split()[-1]) / 1024)


def in_turns(commands: list[Command], folder: str, runs: int = RUNS) -> list[Cost]:
    """Takes the commands in turn, so that a change of load hits all alike."""
    rounds = [[once(command, folder) for command in commands] for _ in range(runs)]
    return [
        Cost(costs[0].output, statistics.median(c.seconds for c in costs), statistics.median(c.mib for c in costs))
        for costs in zip(*rounds, strict=True)
    ]


def found(pattern: str, path: Path) -> tuple[str, ...]:
    match = re.search(pattern, path.read_text())
    if not match:
        sys.exit(f"{path.name} has no line like {pattern}")
    return match.groups()


def models_in(folder: Path, verdict: str = "holds") -> list[Path]:
    """The models of a folder that expect this verdict."""
    return [model for model in sorted(folder.glob("*.conc")) if f"={verdict}\n" in model.read_text()]


def claim_of(model: Path, verdict: str = "holds") -> tuple[list[str], str]:
    """The flags of a model's `expect` line, and the property that it gives this verdict."""
    flags, name = found(rf"// expect \[(.*)\] (\S+)={verdict}", model)
    return shlex.split(flags), name


def explore(concvm: Path, model: Path, flags: list[str]) -> Command:
    return [concvm, "run", "--explore", *flags, "--format", "json", model]


def build_verifier(model: Path, folder: str) -> Command:
    """Builds Spin's verifier with gcc -O2, sized by the twin's first line, and gives the command that runs it."""
    twin = model.with_suffix(".pml")
    cc, pan = found(r"/\* cc:(.*)pan:(.*)\*/", twin)
    subprocess.run(["spin", "-a", twin], cwd=folder, check=True, capture_output=True)
    subprocess.run(["gcc", "-O2", "-w", "-DNOBOUNDCHECK", *cc.split(), "-o", "pan", "pan.c"], cwd=folder, check=True)
    return ["./pan", *pan.split()]


def require_clean(spin: Cost) -> None:
    if "errors: 0" not in spin.output or "too small" in spin.output or "not completed" in spin.output:
        sys.exit(f"Spin did not finish cleanly:\n{spin.output}")


def require_verdict(ours: Cost, name: str, verdict: str) -> None:
    if ours.report().get("properties", {}).get(name, {}).get("verdict") != verdict:
        sys.exit(f"concvm did not say {name}={verdict}:\n{ours.output[:2000]}")


def require_proof(ours: Cost, name: str) -> None:
    require_verdict(ours, name, "holds")
