"""Runs MODFLOW 6 at the fastest of its usual solver settings, and reads the heads that it saves."""

import array
import math
import re
import shutil
import struct
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from timing import Measured, attempt, least, measure

# Closures, as the largest change of head in metres between two outer iterations.
TIMED_CLOSURE, TIGHT_CLOSURE = 1e-4, 1e-7
# A setting is given up once it has taken this many times the processor time of the best so far.
PATIENCE = 1.1
FOOT = 0.3048

# Delta-bar-delta under-relaxation with backtracking, as in an exported model.
DAMPING = """\
  UNDER_RELAXATION dbd
  UNDER_RELAXATION_THETA 0.7
  UNDER_RELAXATION_KAPPA 0.1
  UNDER_RELAXATION_GAMMA 0.0
  UNDER_RELAXATION_MOMENTUM 0.0
  BACKTRACKING_NUMBER 20
  BACKTRACKING_TOLERANCE 1.1
  BACKTRACKING_REDUCTION_FACTOR 0.2
  BACKTRACKING_RESIDUAL_LIMIT 0.01
"""
# The preconditioner of COMPLEXITY complex. With the usual ILU(0), BiCGSTAB can diverge where cells run thin.
ILUT = """\
  PRECONDITIONER_LEVELS 5
  PRECONDITIONER_DROP_TOLERANCE 1e-4
"""


@dataclass(frozen=True)
class Setting:
    relaxation: float
    damped: bool
    ilut: bool

    def __str__(self) -> str:
        return f"{'ILUT' if self.ilut else 'ILU(0)'}, relaxation {self.relaxation}, {'damped' if self.damped else 'undamped'}"

    def ims(self, closure: float, metres_per_unit: float) -> str:
        """The solver's input. The inner closures keep in step: 1e-5 m and 0.1 m3/d at 1e-4 m."""
        return (
            block("OPTIONS", "")
            + block(
                "NONLINEAR",
                f"  OUTER_DVCLOSE {closure / metres_per_unit}\n  OUTER_MAXIMUM 200\n{DAMPING if self.damped else ''}",
            )
            + block(
                "LINEAR",
                f"  INNER_MAXIMUM 500\n  INNER_DVCLOSE {0.1 * closure / metres_per_unit}\n"
                f"  INNER_RCLOSE {1e3 * closure / metres_per_unit**3}\n"
                f"  LINEAR_ACCELERATION bicgstab\n  RELAXATION_FACTOR {self.relaxation}\n{ILUT if self.ilut else ''}",
            )
        )


SETTINGS = [
    Setting(relaxation, damped, ilut)
    for damped in (False, True)
    for ilut in (False, True)
    for relaxation in (1.0, 0.97)
]


@dataclass(frozen=True)
class Best:
    setting: str
    run: Measured


def block(name: str, content: str) -> str:
    return f"BEGIN {name}\n{content}END {name.split()[0]}\n\n"


def program() -> str:
    return shutil.which("mf6") or sys.exit("this benchmark needs MODFLOW 6 as `mf6` on PATH")


def listed(name_file: Path, kind: str) -> Path:
    """The first file of a kind, such as IMS6, in a name file."""
    found = re.search(rf"""^\s*{kind}\s+['"]?([^\s'"]+)""", name_file.read_text(), re.IGNORECASE | re.MULTILINE)
    return name_file.parent / found[1] if found else sys.exit(f"{name_file} lists no {kind}")


def metres_per_unit(model: Path) -> float:
    with listed(listed(model / "mfsim.nam", "GWF6"), "DIS[UV]?6").open() as lines:
        return FOOT if any(line.upper().split()[:2] == ["LENGTH_UNITS", "FEET"] for line in lines) else 1.0


def at_its_best(model: Path, repeats: int, *, own_setting: bool = False) -> Best | None:
    """Times the setting that converges in the least processor time, if any converges. The folder is left
    with that setting and its heads. `own_setting` lets the model's own solver file compete."""
    solver, unit = listed(model / "mfsim.nam", "IMS6"), metres_per_unit(model)
    texts = {str(setting): setting.ims(TIMED_CLOSURE, unit) for setting in SETTINGS}
    if own_setting:
        texts = {"the model's own": solver.read_text()} | texts
    best = None
    for setting, text in texts.items():
        solver.write_text(text)
        to_beat = best.run.processor_seconds if best else math.inf
        run = attempt(program(), folder=model, processor_limit=PATIENCE * to_beat)
        if run.status == 0 and run.processor_seconds < to_beat:
            best = Best(setting, run)
            for heads in model.glob("*.hds"):
                heads.replace(heads.with_suffix(".best-hds"))
    if best is None:
        return None
    solver.write_text(texts[best.setting])
    for heads in model.glob("*.best-hds"):
        heads.replace(heads.with_suffix(".hds"))
    return Best(best.setting, least([best.run, *(measure(program(), folder=model) for _ in range(repeats - 1))]))


def close_tightly(model: Path) -> bool:
    """Runs a model at the tight closure, and says whether any setting got there."""
    solver, unit = listed(model / "mfsim.nam", "IMS6"), metres_per_unit(model)
    for setting in reversed(SETTINGS):
        solver.write_text(setting.ims(TIGHT_CLOSURE, unit))
        if attempt(program(), folder=model).status == 0:
            return True
    return False


def saved_heads(path: Path) -> Iterator["array.array[float]"]:
    """Each array of a binary head file."""
    header = struct.Struct("<2i2d16s3i")
    with path.open("rb") as file:
        while start := file.read(header.size):
            *_, columns, rows, _ = header.unpack(start)
            yield array.array("d", file.read(8 * rows * columns))
