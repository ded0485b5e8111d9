"""What the sleep benchmarks share: the public hypnograms, and a way to call the Go code."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("SKILL_DATA", ROOT.parent / "shared" / "data")) / "sleep"
STAGES = {"?": -1, "W": 0, "N1": 1, "N2": 2, "N3": 3, "REM": 4}


def read_hypnogram(path: Path) -> list[int]:
    with path.open() as file:
        return [STAGES[row["stage"]] for row in csv.DictReader(file)]


def run_go(nights: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Give bench/sleepjson's result for each night."""
    output = subprocess.check_output(["go", "run", "./bench/sleepjson"], input=json.dumps(nights), cwd=ROOT, text=True)
    return list(json.loads(output))
