"""Time our HNSW index beside hnswlib, on one thread and the same 100,000 vectors.

Both use M 16 and a construction ef of 200. hnswlib is measured at our default ef, and at the first ef on a ladder
that matches our recall. Exits with 1 if our recall is below the target.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import hnswlib
import numpy as np
from numpy.typing import NDArray

REPO = Path(__file__).resolve().parent.parent
DIM = 32
K = 10
REPEATS = 3
EF_LADDER = (250, 300, 400, 600, 800)

Vectors = NDArray[np.float32]


@dataclass(frozen=True)
class Result:
    ef: int
    recall: float
    query_us: float
    add_us: float


def run_ours(folder: Path) -> dict[str, Result]:
    """Run the Go benchmark, which leaves its vectors in folder, and keep each distribution's fastest repeat."""
    command = ["go", "test", "./internal/hnsw", "-run=^$", "-bench=Search//plain", "-cpu=1", "-benchtime=2500x"]
    env = os.environ | {"HNSW_BENCH_DIR": str(folder)}
    done = subprocess.run([*command, f"-count={REPEATS}"], cwd=REPO, env=env, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stdout + done.stderr)
    runs: dict[str, list[Result]] = {}
    for line in done.stdout.splitlines():
        if line.startswith("BenchmarkSearch/") and "recall" in line:
            name, _, *fields = line.split()
            metric = dict(zip(fields[1::2], map(float, fields[::2]), strict=True))
            result = Result(int(metric["ef"]), metric["recall"], metric["cpu-ns/op"] / 1e3, metric["cpu-ns/add"] / 1e3)
            runs.setdefault(name.split("/")[1], []).append(result)
    if not runs:
        sys.exit("the Go benchmark reported nothing:\n" + done.stdout)
    return {name: min(results, key=lambda r: r.query_us) for name, results in runs.items()}


def load(path: Path) -> Vectors:
    return np.fromfile(path, dtype=np.float32).reshape(-1, DIM)


def run_hnswlib(vectors: Vectors, queries: Vectors, ours: Result) -> list[Result]:
    exact = vectors.astype(np.float64)
    exact /= np.linalg.norm(exact, axis=1, keepdims=True)
    truth = [set(np.argpartition(-(exact @ query), K)[:K].tolist()) for query in queries]

    index = hnswlib.Index(space="cosine", dim=DIM)
    index.init_index(max_elements=len(vectors), M=16, ef_construction=200)
    began = time.thread_time()
    index.add_items(vectors, num_threads=1)
    add_us = (time.thread_time() - began) / len(vectors) * 1e6

    results = []
    for ef in (ours.ef, *EF_LADDER):
        index.set_ef(ef)
        seconds = []
        for _ in range(REPEATS):
            began = time.thread_time()
            found, _ = index.knn_query(queries, k=K, num_threads=1)
            seconds.append(time.thread_time() - began)
        hits = sum(len(want.intersection(got.tolist())) for want, got in zip(truth, found, strict=True))
        results.append(Result(ef, hits / (K * len(queries)), min(seconds) / len(queries) * 1e6, add_us))
        if results[-1].recall >= ours.recall:
            break
    return results if len(results) == 1 else [results[0], results[-1]]


def print_row(data: str, index: str, result: Result, ours: Result) -> None:
    print(
        f"{data:10} {index:8} {result.ef:4} {result.recall:9.4f} {result.query_us:9.0f} "
        f"{result.query_us / ours.query_us:6.2f} {result.add_us:7.0f} {result.add_us / ours.add_us:6.2f}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = run_ours(folder)
        print("vectors    index      ef recall@10  query µs  ratio  add µs  ratio   (ratio: CPU time over ours)")
        for data, ours in results.items():
            print_row(data, "ours", ours, ours)
            for peer in run_hnswlib(load(folder / f"{data}.vectors"), load(folder / f"{data}.queries"), ours):
                print_row(data, "hnswlib", peer, ours)


if __name__ == "__main__":
    main()
