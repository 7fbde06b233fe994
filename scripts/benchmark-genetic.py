#!/usr/bin/env python3
"""NSGA-II on ZDT1 to ZDT3 beside pymoo's, at one budget and on one thread. Needs pymoo."""

import importlib
import os
import statistics
import subprocess
import time

from timing import ROOT

POPULATION, GENERATIONS, SEEDS = 100, 250, (1, 2, 3)
REFERENCE = (1.1, 1.1)

Front = list[tuple[float, float]]


def hypervolume(front: Front) -> float:
    area, ceiling = 0.0, REFERENCE[1]
    for first, second in sorted(front):
        if first < REFERENCE[0] and second < ceiling:
            area += (REFERENCE[0] - first) * (ceiling - second)
            ceiling = second
    return area


def ours(problem: int, seed: int) -> tuple[Front, float]:
    """Timed as a whole process."""
    command = [ROOT / "target/release/examples/zdt", problem, POPULATION, GENERATIONS, seed]
    start = time.perf_counter()
    lines = subprocess.check_output(list(map(str, command)), text=True, env=os.environ | {"RAYON_NUM_THREADS": "1"})
    seconds = time.perf_counter() - start
    return [(float(first), float(second)) for first, second in map(str.split, lines.splitlines())], seconds


def theirs(problem: int, seed: int) -> tuple[Front, float]:
    """Timed without its imports."""
    algorithm = importlib.import_module("pymoo.algorithms.moo.nsga2").NSGA2(pop_size=POPULATION)
    zdt = importlib.import_module("pymoo.problems").get_problem(f"zdt{problem}")
    minimize = importlib.import_module("pymoo.optimize").minimize
    start = time.perf_counter()
    found = minimize(zdt, algorithm, ("n_gen", GENERATIONS), seed=seed)
    return [(first, second) for first, second in found.F], time.perf_counter() - start


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet", "--example", "zdt"], cwd=ROOT, check=True)
    print("| Problem | Hypervolume | pymoo's | Seconds | pymoo's | Times as fast |\n|---|--:|--:|--:|--:|--:|")
    for problem in (1, 2, 3):
        runs = [[solver(problem, seed) for seed in SEEDS] for solver in (ours, theirs)]
        areas = [statistics.median(hypervolume(front) for front, _ in own) for own in runs]
        times = [min(seconds for _, seconds in own) for own in runs]
        figures = f"{areas[0]:.4f} | {areas[1]:.4f} | {times[0]:.3f} | {times[1]:.2f} | {times[1] / times[0]:.0f}"
        print(f"| ZDT{problem} | {figures} |")


if __name__ == "__main__":
    main()
