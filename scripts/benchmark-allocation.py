#!/usr/bin/env python3
"""Times `allocate` on the examples, and sets its searches beside the exact answers."""

import tempfile
from pathlib import Path

from timing import ROOT, fastest, result, wellfield

NSGA2 = ["solver=nsga2", "against=penalty"]
RUNS = [
    ("yazd", ["solver=ga"]),
    ("yazd", ["solver=ga", "genetic.bits=5"]),
    ("karaj", ["against=reliability"]),
    ("karaj", ["against=reliability", "steps=1200"]),
    ("karaj", NSGA2),
    ("karaj", [*NSGA2, "genetic.hedging=false"]),
]
SCENARIOS = [
    "allocation.scenario=min,normal,max",
    "allocation.reservoirs.dam.initial_storage=40 MCM,50 MCM,60 MCM,70 MCM,80 MCM",
    "allocation.links.canal.share=1,0.8",
]


def main() -> None:
    binary = wellfield()
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        print("| Example | Settings | Objective | Exact | Seconds |\n|---|---|--:|--:|--:|")
        for example, settings in RUNS:
            flags = [f"--set=allocation.{setting}" for setting in settings]
            run = fastest(1, binary, "allocate", ROOT / "models" / example, "--out", out, *flags)
            found = result(out)
            figures = f"{found['objective']:.4f} | {found['optimum'] or found['objective']:.4f} | {run.seconds:.2f}"
            print(f"| `{example}` | `{' '.join(settings)}` | {figures} |", flush=True)
        run = fastest(1, binary, "sensitivity", ROOT / "models/yamchi", "--out", out, "--grid", "--vary", *SCENARIOS)
        print(f"\nyamchi, 30 scenarios: {run.seconds:.0f} s")


if __name__ == "__main__":
    main()
