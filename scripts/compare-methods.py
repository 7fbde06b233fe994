#!/usr/bin/env python3
"""Ten seeds of the plain swarm, the stretched swarm and the default method, as a Markdown table."""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

from timing import ROOT, measure, result, wellfield

METHODS = {
    "plain swarm": ["--set", "search.method=swarm", "--set", "search.stretching=false"],
    "stretched swarm": ["--set", "search.method=swarm"],
    "default": [],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="*", type=Path, help="project folders besides the two examples")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    binary = wellfield()
    print("| Case | Method | Best | Median | Worst | Feasible | Largest gap |\n|---|---|--:|--:|--:|--:|--:|")
    for project in [ROOT / "models/sarakhs", ROOT / "models/stressed", *arguments.projects]:
        for method, settings in METHODS.items():
            costs, gaps = [], []
            for seed in range(1, arguments.seeds + 1):
                with tempfile.TemporaryDirectory() as out:
                    run = measure(binary, "site", project, "--out", out, "--seed", str(seed), *settings, allowed=(0, 3))
                    found = result(Path(out)) if run.status == 0 else None
                costs.append(found["cost"]["total"] if found else math.inf)
                gaps += [found["gap"]] if found and found["gap"] is not None else []
            spread = [min(costs), statistics.median(costs), max(costs)]
            shown = " | ".join("infeasible" if math.isinf(cost) else f"{cost:,.0f}" for cost in spread)
            gap = f"{100 * max(gaps):.2g} %" if gaps else "none"
            feasible = sum(map(math.isfinite, costs))
            print(f"| `{project.name}` | {method} | {shown} | {feasible} | {gap} |", flush=True)


if __name__ == "__main__":
    main()
