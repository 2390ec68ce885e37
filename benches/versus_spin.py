#!/usr/bin/env python3
"""Time concvm beside Spin on the twin models NAME.conc and NAME.pml, in turns, in one run.

usage: benches/versus_spin.py CONCVM [NAME.conc ...]      (needs spin, gcc and GNU time; RUNS=3)

Spin's time is its verifier's alone: generating and compiling it is not counted. concvm's time is the whole command.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from measure import MODELS, build_verifier, claim_of, explore, in_turns, require_clean, require_proof


def main(concvm: Path, models: list[Path]) -> None:
    faster: list[float] = []
    leaner: list[float] = []
    for model in models or sorted(MODELS.glob("*.conc")):
        flags, name = claim_of(model)
        with tempfile.TemporaryDirectory() as folder:
            spin, ours = in_turns([build_verifier(model, folder), explore(concvm, model, flags)], folder)
        require_clean(spin)
        require_proof(ours, name)
        faster.append(spin.seconds / ours.seconds)
        leaner.append(spin.mib / ours.mib)
        print(
            f"{model.stem:16} Spin {spin.seconds:6.2f} s {spin.mib:5.0f} MiB"
            f"   concvm {ours.seconds:6.3f} s {ours.mib:5.0f} MiB {ours.report()['states']:>10,} states"
            f"   {faster[-1]:6.1f}x faster {leaner[-1]:5.1f}x leaner",
            flush=True,
        )
    mean = statistics.geometric_mean
    print(f"faster={mean(faster):.1f} least={min(faster):.1f} leaner={mean(leaner):.1f}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), [Path(word).resolve() for word in sys.argv[2:]])
