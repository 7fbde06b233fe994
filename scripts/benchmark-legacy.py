#!/usr/bin/env python3
"""Times a whole run of a MODFLOW-2005 or -NWT model, beside that program at its best setting and the same closure.

`mf2005` or `mfnwt` must be on PATH. Times are processor seconds on one thread.
"""

import argparse
import math
import shutil
import struct
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mf6
from timing import attempt, fastest, measure, wellfield

SOLVERS = {"PCG", "PCGN", "SIP", "DE4", "GMG", "NWT"}
# What only writes output. The program is spared it, but for its last heads.
OUTPUT = {"OC", "GAGE", "HYD", "LMT6", "MNWI", "HOB", "RVOB", "DROB", "GBOB", "CHOB", "STOB"}
# Units that models seldom use: the solver's, output control's and that of the heads.
UNITS = (991, 992, 993)
METRES_BY_LENUNI = {"1": mf6.FOOT, "3": 0.01}
# A closure on flow that never decides.
ANY_RESIDUAL = 1e9


def rows(path: Path) -> list[list[str]]:
    lines = path.read_text(errors="replace").replace(",", " ").splitlines()
    return [words for words in map(str.split, lines) if words and not words[0].startswith("#")]


class Model:
    """A copy that `export` made, whose paths suit this system."""

    def __init__(self, name_file: Path) -> None:
        self.folder, self.entries = name_file.parent, rows(name_file)
        self.files = {kind.upper(): self.folder / name.strip("'") for kind, _, name, *_ in self.entries}
        self.is_nwt = "UPW" in self.files
        name = "mfnwt" if self.is_nwt else "mf2005"
        self.program = shutil.which(name) or sys.exit(f"{name} is not on PATH")
        dis = rows(self.files["DIS"])
        self.metres = METRES_BY_LENUNI.get(dis[0][5], 1.0)
        periods = [row for row in dis if row[3:4] and row[3].upper() in ("SS", "TR")][: int(dis[0][3])]
        self.last_step = f"PERIOD {len(periods)} STEP {periods[-1][1]}"

    def settings(self) -> Iterator[tuple[str, str, str]]:
        """The name, package and input of each."""
        closure = mf6.TIMED_CLOSURE / self.metres
        if self.is_nwt:
            thickfact = rows(self.files["NWT"])[0][3]
            for options in ("SIMPLE", "MODERATE", "COMPLEX"):
                for method, solver in [(2, "XMD"), (1, "GMRES")]:
                    text = f"{closure:.3e} {ANY_RESIDUAL} 500 {thickfact} {method} 0 0 {options}\n"
                    yield f"{options}, {solver}", "NWT", text
            return
        for inner, relaxation in [(50, 1.0), (10, 1.0), (200, 1.0), (50, 0.97)]:
            # In tens of columns, which suits free format too.
            first, second = (2000, inner, 1), (f"{closure:.3e}", "1e9", relaxation, 0, 0, 3, 1.0)
            text = "".join("".join(f"{value:>10}" for value in line) + "\n" for line in (first, second))
            yield f"PCG, {inner} inner iterations, relaxation {relaxation}", "PCG", text
        for reduction in (ANY_RESIDUAL, 1.0):
            yield f"GMG, RCLOSE {reduction:g}", "GMG", f"{reduction} 50 {closure:.3e} 500\n1.0 0 0\n0 1\n"

    def run(self, package: str, text: str, limit: float) -> float:
        """Infinite if the program fails, or takes longer than the limit."""
        (self.folder / "timed.solver").write_text(text)
        (self.folder / "timed.oc").write_text(f"HEAD SAVE UNIT {UNITS[2]}\n{self.last_step}\nSAVE HEAD\n")
        kept = [" ".join(entry) for entry in self.entries if entry[0].upper() not in SOLVERS | OUTPUT]
        added = zip((package, "OC", "DATA(BINARY)"), UNITS, ("solver", "oc", "hds"), strict=True)
        lines = kept + [f"{kind} {unit} timed.{suffix}" for kind, unit, suffix in added]
        (self.folder / "timed.nam").write_text("\n".join(lines) + "\n")
        heads = self.folder / "timed.hds"
        heads.unlink(missing_ok=True)
        run = attempt(self.program, "timed.nam", folder=self.folder, processor_limit=limit)
        has_failed = "FAILURE TO MEET" in self.files["LIST"].read_text(errors="replace")
        has_heads = heads.exists() and heads.stat().st_size > 0
        return run.processor_seconds if run.status == 0 and has_heads and not has_failed else math.inf

    def saved_heads(self, layers: int, cells: int) -> Iterator[float]:
        """Of a program in either precision, that writes a stream."""
        data = (self.folder / "timed.hds").read_bytes()
        record = len(data) // layers
        size, code = (8, "d") if record >= 8 * cells else (4, "f")
        for end in range(record, len(data) + 1, record):
            yield from struct.unpack(f"<{cells}{code}", data[end - size * cells : end])


def report(name_file: Path, binary: Path, scratch: Path, repeats: int) -> None:
    measure(binary, "export", name_file, "--out", scratch / "copy")
    model = Model(next((scratch / "copy").rglob(name_file.name)))
    best, chosen = math.inf, ("", "", "")
    for setting in model.settings():
        seconds = model.run(*setting[1:], limit=mf6.PATIENCE * best)
        if seconds < best:
            best, chosen = seconds, setting
    if math.isinf(best):
        sys.exit(f"{model.program} fails on {name_file}")
    best = min([best] + [model.run(*chosen[1:], limit=math.inf) for _ in range(max(repeats - 1, 1))])
    ours = fastest(repeats, binary, "simulate", name_file, "--out", scratch / "ours", "--threads", "1")
    layers = list(mf6.saved_heads(scratch / "ours/heads.hds"))
    pairs = zip(
        (head for layer in layers for head in layer), model.saved_heads(len(layers), len(layers[0])), strict=True
    )
    differences = sorted(abs(own - other) * model.metres for own, other in pairs if abs(own) < 1e20)
    print(f"## {name_file}\n{Path(model.program).name}: {best:.2f} s with {chosen[0]}")
    print(
        f"simulate: {ours.processor_seconds:.2f} s, {ours.megabytes:.0f} MB, {best / ours.processor_seconds:.1f} times as fast"
    )
    print(f"the median difference in head is {differences[len(differences) // 2]:.0e} m", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name_files", nargs="+", type=Path)
    parser.add_argument("--wellfield", type=Path, help="the binary to time; by default, a fresh release build")
    parser.add_argument("--repeats", type=int, default=3, help="take the best of so many runs")
    options = parser.parse_args()
    for name_file in options.name_files:
        with tempfile.TemporaryDirectory() as scratch:
            report(name_file, wellfield(options.wellfield), Path(scratch), options.repeats)


if __name__ == "__main__":
    main()
