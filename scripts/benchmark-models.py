#!/usr/bin/env python3
"""Times a cold solve, the pricing of layouts and a search on a MODFLOW 6 model, beside MODFLOW at its best setting.

Each project names a model with a DIS grid, and has its new wells open to one layer. Times are processor seconds on one thread.
"""

import argparse
import csv
import random
import re
import shutil
import sys
import tempfile
from pathlib import Path

import mf6
from layouts import LARGEST_MOVE, RATE_FACTORS
from timing import fastest, measure, result, wellfield

# A run of so many layouts stands for start-up, and is taken off.
START_UP_LAYOUTS = 16
# MODFLOW marks inactive and dry cells with heads beyond this.
NO_HEAD = 1e20

# A well's layer, row and column, from 1, and its rate in the model's units, with MODFLOW's sign.
Well = tuple[int, int, int, float]


class Case:
    """A project, the result of its search, and the steady copy of its model with that layout."""

    def __init__(self, project: Path, binary: Path, scratch: Path) -> None:
        self.project, self.binary, self.scratch = project, binary, scratch
        self.search = measure(binary, "site", project, "--out", scratch / "site", "--threads", "1")
        self.found = result(scratch / "site")
        measure(binary, "export", project, "--layout", scratch / "site/wells.csv", "--out", scratch / "export")
        self.steady = scratch / "export/drawdown"
        self.options, rest = (self.steady / "wellfield.wel").read_text().split("BEGIN PERIOD 2\n")
        lines = (line.split() for line in rest.split("END")[0].splitlines())
        self.best: list[Well] = [(int(layer), int(row), int(column), float(rate)) for layer, row, column, rate in lines]

    def model(self, layouts: list[list[Well]]) -> Path:
        """A model whose first period has no new well, and whose others are the layouts."""
        model = shutil.copytree(self.steady, self.scratch / "modflow", dirs_exist_ok=True)
        timing = mf6.listed(model / "mfsim.nam", "TDIS6")
        periods = len(layouts) + 1
        options = timing.read_text().split("BEGIN DIMENSIONS")[0]
        timing.write_text(
            options + mf6.block("DIMENSIONS", f"  NPER {periods}\n") + mf6.block("PERIODDATA", "  1 1 1\n" * periods)
        )
        # The model's own solver competes too, at the same closure as the others.
        solver, unit = mf6.listed(model / "mfsim.nam", "IMS6"), mf6.metres_per_unit(model)
        for name, share in [("OUTER", 1.0), ("INNER", 0.1)]:
            closure = f"{name}_DVCLOSE {share * mf6.TIMED_CLOSURE / unit}"
            solver.write_text(re.sub(rf"{name}_(DV|H)CLOSE\s+\S+", closure, solver.read_text(), flags=re.IGNORECASE))
        lists = ("".join(f"  {' '.join(map(str, well))}\n" for well in layout) for layout in layouts)
        blocks = (mf6.block(f"PERIOD {period}", wells) for period, wells in enumerate(lists, 2))
        (model / "wellfield.wel").write_text(self.options + "".join(blocks))
        return model

    def near_optimal(self, count: int) -> list[list[Well]]:
        """Layouts such as a search meets, in wet cells. A longer list begins with a shorter one."""
        heads = list(mf6.saved_heads(self.scratch / "cold/heads.hds"))
        grid = mf6.listed(mf6.listed(self.steady / "mfsim.nam", "GWF6"), "DIS6").read_text()
        rows, columns = (int(re.findall(rf"{name}\s+(\d+)", grid, re.IGNORECASE)[0]) for name in ("NROW", "NCOL"))
        generator = random.Random(1)

        def moved(layer: int, row: int, column: int, rate: float) -> Well:
            while True:
                down, across = (at + generator.randint(-LARGEST_MOVE, LARGEST_MOVE) for at in (row, column))
                is_inside = 1 <= down <= rows and 1 <= across <= columns
                if is_inside and abs(heads[layer - 1][(down - 1) * columns + across - 1]) < NO_HEAD:
                    return layer, down, across, rate * generator.uniform(*RATE_FACTORS)

        return [[moved(*well) for well in self.best] for _ in range(count)]

    def price(self, layouts: list[list[Well]], repeats: int) -> float:
        a_year = self.found["wells"][0]["rate_m3_per_year"] / self.best[0][3]
        rows = (f"{n},{k},{i},{j},{rate * a_year}\n" for n, layout in enumerate(layouts) for k, i, j, rate in layout)
        table = self.scratch / "layouts.csv"
        table.write_text("layout,layer,row,column,rate (m3/yr)\n" + "".join(rows))
        command = ("compare", self.project, table, "--out", self.scratch / "priced", "--threads", "1")
        return fastest(repeats, self.binary, *command).processor_seconds

    def largest_difference(self) -> float:
        """Between the search's drawdowns and MODFLOW's, at the copy's own tight closure."""
        measure(mf6.program(), folder=self.steady)
        with (self.steady / "well-heads.csv").open() as file:
            _, before, after = (row[1:] for row in csv.reader(file))
        unit = mf6.metres_per_unit(self.steady)
        ours = (float(well["drawdown_m"]) for well in self.found["wells"])
        theirs = (unit * (float(high) - float(low)) for high, low in zip(before, after, strict=True))
        return max(abs(one - other) for one, other in zip(ours, theirs, strict=True))


def report(case: Case, layouts: int, modflow_layouts: int, repeats: int) -> None:
    model = case.model([])
    command = ("simulate", model / "mfsim.nam", "--out", case.scratch / "cold", "--threads", "1")
    ours = fastest(repeats, case.binary, *command)
    cold = mf6.at_its_best(model, repeats, own_setting=True) or sys.exit(f"MODFLOW fails on {case.project}")
    one = cold.run.processor_seconds
    print(f"## {case.project}\nMODFLOW, from cold: {one:.2f} s, {cold.run.megabytes:.0f} MB, with {cold.setting}")
    print(
        f"simulate: {ours.processor_seconds:.2f} s, {ours.megabytes:.0f} MB, {one / ours.processor_seconds:.1f} times as fast"
    )
    seconds = case.search.processor_seconds
    print(f"site: {seconds:.1f} s, {case.search.megabytes:.0f} MB, {seconds / one:.1f} MODFLOW runs")
    print(f"cost {case.found['cost']['total']:,.0f}, gap {case.found['gap']}", flush=True)
    print(f"drawdowns differ by {case.largest_difference():.0e} m", flush=True)
    if modflow_layouts == 0:
        return
    few, many = (case.price(case.near_optimal(START_UP_LAYOUTS + more), repeats) for more in (0, layouts))
    model = case.model(case.near_optimal(modflow_layouts))
    best = mf6.at_its_best(model, repeats, own_setting=True) or sys.exit(
        f"MODFLOW fails on the layouts of {case.project}"
    )
    solver = mf6.listed(model / "mfsim.nam", "IMS6")
    setting = solver.read_text()
    case.model([])
    solver.write_text(setting)
    start_up = fastest(repeats, mf6.program(), folder=model).processor_seconds
    own, theirs = (many - few) / layouts, (best.run.processor_seconds - start_up) / modflow_layouts
    print(
        f"a layout: {1e3 * own:.2f} ms against {1e3 * theirs:.0f} ms with {best.setting}, {theirs / own:.0f} times as fast"
    )
    print(f"site: {seconds / theirs:.0f} MODFLOW layouts")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="+", type=Path)
    parser.add_argument("--wellfield", type=Path, help="the binary to time; by default, a fresh release build")
    parser.add_argument("--repeats", type=int, default=3, help="take the best of so many runs, but for the search")
    parser.add_argument("--layouts", type=int, default=512, help="how many wellfield prices")
    parser.add_argument("--modflow-layouts", type=int, default=16, help="how many MODFLOW solves; 0 times no layout")
    options = parser.parse_args()
    for project in options.projects:
        with tempfile.TemporaryDirectory() as scratch:
            case = Case(project, wellfield(options.wellfield), Path(scratch))
            report(case, options.layouts, options.modflow_layouts, options.repeats)


if __name__ == "__main__":
    main()
