#!/usr/bin/env python3
"""Times the pricing of layouts, and whole searches, beside MODFLOW 6 in the same run."""

import argparse
import csv
import random
import shutil
import tempfile
from pathlib import Path

from timing import ROOT, fastest, modflow, result, wellfield

FIXTURES = ROOT / "fixtures/sarakhs"
SARAKHS = ROOT / "models/sarakhs"
LAYOUTS = 20_000


def write_random_layouts(path: Path) -> None:
    """Draws from the sites of the 200 layouts that MODFLOW solves, so that none is a repeat."""
    with (FIXTURES / "layouts.csv").open() as file:
        sites = sorted({(row["x"], row["y"]) for row in csv.DictReader(file)})
    generator = random.Random(1)
    rows = (f"L{number},{x},{y},318000\n" for number in range(LAYOUTS) for x, y in generator.sample(sites, 5))
    path.write_text("layout,x,y,rate (m3/yr)\n" + "".join(rows))


def largest_error(out: Path) -> float:
    with (FIXTURES / "layouts-expected.csv").open() as file:
        expected = [float(row["largest drawdown (m)"]) for row in csv.DictReader(file)]
    found = [layout["max_drawdown_m"] for layout in result(out)["layouts"][1:]]
    return float(max(abs(ours - theirs) for ours, theirs in zip(found, expected, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="*", type=Path, help="project folders to site besides the two examples")
    projects = [SARAKHS, ROOT / "models/stressed", *parser.parse_args().projects]
    binary, mf6 = wellfield(), modflow()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        out = scratch / "out"
        theirs = fastest(2, mf6, folder=shutil.copytree(FIXTURES / "modflow", scratch / "modflow")).seconds / 200
        print(f"MODFLOW 6, 200 layouts in one process: {1e3 * theirs:.1f} ms a layout")

        few = fastest(3, binary, "compare", SARAKHS, FIXTURES / "layouts.csv", "--out", out, "--threads", "1")
        print(f"compare, the same 200, whole process: {few.seconds:.2f} s, drawdowns within {largest_error(out):.0e} m")
        layouts = scratch / "layouts.csv"
        write_random_layouts(layouts)
        one, two = (fastest(3, binary, "compare", SARAKHS, layouts, "--out", out, "--threads", n).seconds for n in "12")
        ours = one / LAYOUTS
        print(
            f"compare, {LAYOUTS} layouts, one thread: {1e3 * ours:.3f} ms a layout, {theirs / ours:.0f} times as fast"
        )
        print(f"compare, two threads: {one / two:.2f} times as fast as one")

        for command, project in [*(("site", project) for project in projects), ("sensitivity", SARAKHS)]:
            run = fastest(1, binary, command, project, "--out", scratch / command, "--threads", "2")
            print(
                f"{command} {project.name}, two threads: {run.seconds:.1f} s, "
                f"as much as {run.seconds / theirs:.0f} MODFLOW layouts; {run.megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
