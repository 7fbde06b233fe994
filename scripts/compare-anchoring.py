#!/usr/bin/env python3
"""Compares the drawdowns of trial wells in anchored models with those of MODFLOW 6. Needs mf6 and GDAL's programs."""

import argparse
import random
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import mf6
from timing import attempt, measure, result, wellfield

PROJECT = """format = 1
aquifer = {{ modflow = "model/mfsim.nam", anchor = "{heads}" }}
supply = {{ demand = "1 m3/d", destination = {{ x = 0, y = 0 }} }}
costs.drilling = [[0, 1], [100, 2]]
"""
HEADER = "x,y,layer,rate (m3/d)\n"
DRY = -1e29
# Each well's rate is scaled from this one, in m3/d, to draw its cell down by about so many metres.
FIRST_RATE, DRAWDOWN, SCALINGS = 0.01, 0.5, 3


def wet_places(binary: Path, folder: Path) -> tuple[list[str], int]:
    """The x and y of each pixel that has a head in the lowest layer, and that layer."""
    measure(binary, "simulate", "project.toml", "--out", "heads", folder=folder)
    raster = min((folder / "heads").glob("heads*.tif"))
    layer = subprocess.check_output(["gdalinfo", raster], text=True).count("\nBand ")
    command = ["gdal_translate", "-q", "-of", "XYZ", "-b", str(layer), str(raster), "/vsistdout/"]
    rows = (line.split() for line in subprocess.check_output(command, text=True).splitlines())
    return [f"{x},{y}" for x, y, head in rows if head != "-9999"], layer


def export(binary: Path, folder: Path, well: str) -> None:
    (folder / "well.csv").write_text(f"{HEADER}{well}\n")
    measure(binary, "export", "project.toml", "--layout", "well.csv", "--out", "copy", folder=folder)


def ratio(binary: Path, folder: Path, place: str, layer: int) -> float | None:
    """Our drawdown over MODFLOW's. There is none in a cell with a fixed head, or where MODFLOW fails or dries it."""
    rate, ours = FIRST_RATE, DRAWDOWN
    for _ in range(SCALINGS):
        rate *= DRAWDOWN / ours
        (folder / "well.csv").write_text(f"{HEADER}{place},{layer},{rate}\n")
        measure(binary, "compare", "project.toml", "well.csv", "--out", "ours", folder=folder)
        ours = result(folder / "ours")["layouts"][0]["wells"][0]["drawdown_m"]
        if ours <= 0:
            return None
    export(binary, folder, f"{place},{layer},{rate}")
    if attempt(mf6.program(), folder=folder / "copy/drawdown").status != 0:
        return None
    rows = (folder / "copy/drawdown/well-heads.csv").read_text().splitlines()[1:]
    before, after = (float(row.split(",")[1]) for row in rows)
    if min(before, after) < DRY:
        return None
    return float(ours / ((before - after) * mf6.metres_per_unit(folder / "model")))


def anchor(folder: Path) -> None:
    """Runs the model, and writes a project that is anchored to its heads."""
    measure(mf6.program(), folder=folder / "model")
    control = mf6.listed(mf6.listed(folder / "model/mfsim.nam", "GWF6"), "OC6")
    (folder / "project.toml").write_text(PROJECT.format(heads=mf6.listed(control, r"HEAD\s+FILEOUT")))


def compare(binary: Path, model: Path, folder: Path, wells: int, *, steady: bool) -> str:
    shutil.copytree(model, folder / "model")
    anchor(folder)
    places, layer = wet_places(binary, folder)
    if steady:
        export(binary, folder, f"{places[0]},{layer},{FIRST_RATE}")
        shutil.rmtree(folder / "model")
        shutil.move(folder / "copy/drawdown", folder / "model")
        anchor(folder)
    chosen = random.Random(1).sample(places, min(wells, len(places)))
    errors = [100 * (found - 1) for place in chosen if (found := ratio(binary, folder, place, layer)) is not None]
    if not errors:
        return f"| `{model.name}` | 0 | | |"
    spread = f"{statistics.median(errors):+.1f} | {min(errors):+.1f} to {max(errors):+.1f}"
    return f"| `{model.name}` | {len(errors)} | {spread} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help="folders with an mfsim.nam that saves heads in period 1")
    parser.add_argument("--wells", type=int, default=8, help="how many trial wells in each, one at a time")
    parser.add_argument("--steady", action="store_true", help="anchor to the steady state of a transient first period")
    parser.add_argument("--wellfield", type=Path, help="the binary; by default, a fresh release build")
    options = parser.parse_args()
    binary = wellfield(options.wellfield)
    print("| Model | Wells | Median error (%) | Range (%) |\n|---|---|---|---|")
    for model in options.models:
        with tempfile.TemporaryDirectory() as folder:
            print(compare(binary, model, Path(folder), options.wells, steady=options.steady), flush=True)


if __name__ == "__main__":
    main()
