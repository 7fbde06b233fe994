"""Runs programs as whole processes, and measures their time and memory."""

import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    status: int


def measure(*command: str | Path, folder: Path | None = None, allowed: tuple[int, ...] = (0,)) -> Measured:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, raw_status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(raw_status)
    if process.returncode not in allowed:
        sys.exit(f"exit status {process.returncode} from: {' '.join(map(str, command))}")
    return Measured(time.perf_counter() - start, usage.ru_maxrss / 1024, process.returncode)


def fastest(repeats: int, *command: str | Path, folder: Path | None = None) -> Measured:
    """Other work on the machine only ever adds time, so the least is the fairest figure."""
    return min((measure(*command, folder=folder) for _ in range(repeats)), key=lambda run: run.seconds)


def wellfield() -> Path:
    """The binary that $WELLFIELD names, or else a fresh release build."""
    if named := os.environ.get("WELLFIELD"):
        return Path(named).resolve()
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return ROOT / "target/release/wellfield"


def modflow() -> str:
    return shutil.which("mf6") or sys.exit("this benchmark needs MODFLOW 6 as `mf6` on PATH")


def result(folder: Path) -> Any:
    return json.loads((folder / "result.json").read_text())
