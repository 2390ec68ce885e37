#!/usr/bin/env python3
"""Time concvm beside Spin on the twin models NAME.conc and NAME.pml, in turns, in one run.

usage: benches/versus_spin.py CONCVM [NAME.conc | FOLDER ...]      (needs spin, gcc and GNU time; RUNS=3)

Spin's time is its verifier's alone: generating and compiling it is not counted. concvm's time is the whole command.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from measure import MODELS, build_verifier, claim_of, explore, in_turns, models_in, require_clean, require_proof


def main(concvm: Path, paths: list[Path]) -> None:
    faster: list[float] = []
    leaner: list[float] = []
    models = [model for path in paths or [MODELS] for model in (models_in(path) if path.is_dir() else [path])]
    for model in models:
        flags, name = claim_of(model)
        with tempfile.TemporaryDirectory() as folder:
            spin, ours = in_turns([build_verifier(model, folder), explore(concvm, model, flags)], folder)
        require_clean(spin)
        require_proof(ours, name)
        faster.append(spin.seconds / ours.seconds)
        leaner.append(spin.mib / ours.mib)
        print(
            f"{model.stem:20} Spin {spin.seconds:6.2f} s {spin.mib:5.0f} MiB"
            f"   concvm {ours.seconds:6.3f} s {ours.mib:5.0f} MiB {ours.report()['states']:>10,} states"
            f"   {faster[-1]:6.1f}x faster {leaner[-1]:5.1f}x leaner",
            flush=True,
        )
    for what, ratios in [("faster", faster), ("leaner", leaner)]:
        worst = models[ratios.index(min(ratios))].stem
        print(f"{what}: median {statistics.median(ratios):.1f}x, worst {min(ratios):.1f}x ({worst})")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), [Path(word).resolve() for word in sys.argv[2:]])
