"""Scored nights, from a folder of feature tables or of EDF files."""

import csv
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from product import Product, running_product

from stager.measures import FEATURES, Floats, measure

Stages = NDArray[np.integer]

EPOCH_SECONDS = 30
STAGE_NAMES = ["W", "N1", "N2", "N3", "REM"]
UNSCORED, WAKE, REM = -1, 0, 4
STAGE_CODES = {name: code for code, name in enumerate(STAGE_NAMES)} | {"?": UNSCORED, "R": REM}
HYPNOGRAM = ".hypnogram.csv"


@dataclass(frozen=True)
class Night:
    """The usable epochs of one recording, in order."""

    subject: str
    measures: Floats
    stages: Stages


def read_nights(folder: Path, programs: Path) -> list[Night]:
    """Read each NAME.hypnogram.csv with its NAME.features.npy or NAME.edf. The subject is NAME up to its last dash."""
    names = sorted(path.name.removesuffix(HYPNOGRAM) for path in folder.glob("*" + HYPNOGRAM))
    if not names:
        raise SystemExit(f"{folder} has no NAME{HYPNOGRAM}")
    return [_read_night(folder, name, programs) for name in names]


def _read_night(folder: Path, name: str, programs: Path) -> Night:
    table, recording = folder / f"{name}.features.npy", folder / f"{name}.edf"
    scored = read_hypnogram(folder / (name + HYPNOGRAM))
    if table.exists():
        features = np.load(table)
        if features.shape != (len(scored), FEATURES):
            raise SystemExit(f"{table} has the shape {features.shape}, and {(len(scored), FEATURES)} is needed")
        epochs = list(scored)
    elif recording.exists():
        with running_product(programs) as product:
            epochs, features = _measure_recording(product, recording)
    else:
        raise SystemExit(f"{name}{HYPNOGRAM} needs {table.name} or {recording.name} beside it")
    measures, stages = measure(features), np.array([scored.get(epoch, UNSCORED) for epoch in epochs], int)
    usable = np.isfinite(measures).all(axis=1)
    if not (stages[usable] != UNSCORED).any():
        raise SystemExit(f"{name} has no scored epoch with a usable signal")
    return Night(name.rsplit("-", 1)[0], measures[usable], stages[usable])


def read_hypnogram(path: Path) -> dict[int, int]:
    """Return the stage of each epoch, by its number."""
    stages = {}
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        for row in rows:
            try:
                stages[round(float(row["onset_s"]) / EPOCH_SECONDS)] = STAGE_CODES[row["stage"].strip().upper()]
            except (AttributeError, KeyError, TypeError, ValueError):
                known = ", ".join(STAGE_CODES)
                raise SystemExit(f"{path}, line {rows.line_num}: expected onset_s and a stage of {known}") from None
    return stages


def _measure_recording(product: Product, path: Path) -> tuple[list[int], Floats]:
    """Take the features from the daemon's archive, so that training sees the derivation that staging will."""
    start, rows = product.next_start, []
    product.add(path)
    for day in sorted((product.home / "embeddings").glob("*.sqlite")):
        with closing(sqlite3.connect(day)) as archive:
            rows += archive.execute(
                "SELECT time_ms, derivation, features FROM sleep_epochs ORDER BY time_ms"
            ).fetchall()
    derivations = [derivation for _, derivation, _ in rows]
    commonest = max(sorted(set(derivations)), key=derivations.count, default=None)
    rows = [row for row in rows if row[1] == commonest]
    features = np.frombuffer(b"".join(blob for _, _, blob in rows), "<f4").reshape(-1, FEATURES)
    return [round((time_ms / 1000 - start) / EPOCH_SECONDS) for time_ms, _, _ in rows], features
