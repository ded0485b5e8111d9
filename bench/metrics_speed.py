"""Time cleaning and measuring a 4 x 5 s epoch, in Go and in SciPy + AntroPy, on the same samples.

Both run warm, on one core, over many different epochs, in alternating rounds. A time is the mean over
the epochs of each one's best.
The epochs carry mains hum, which Go must also detect, and Go also judges each electrode.
The exit code is 1 if Go allocates, or is less than 15 times as fast.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import eeg_reference as reference
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
EPOCHS = 32
ROUNDS = 5
PASSES = 5  # over the epochs in one round of Go
TARGET = 15


def time_python(epochs: reference.Array) -> list[float]:
    """Give the milliseconds of CPU time for each epoch."""
    times = []
    for epoch in epochs:
        start = time.thread_time()
        reference.measure(epoch, 50)
        times.append((time.thread_time() - start) * 1000)
    return times


def time_go(binary: Path, epochs: Path, path: str) -> tuple[float, int]:
    """Give the milliseconds and the allocations for an epoch; 0 ms if this processor lacks the path."""
    flags = [
        "-test.run=^$",
        f"-test.bench=CleanAndMeasure/{path}",
        f"-test.benchtime={PASSES * EPOCHS}x",
        "-test.cpu=1",
    ]
    output = subprocess.check_output([binary, *flags, f"-epochs={epochs}"], text=True)
    found = re.search(r"([\d.]+) best-ns/op.* (\d+) allocs/op", output)
    return (float(found[1]) / 1e6, int(found[2])) if found else (0, 0)


def main() -> int:
    hum = 100 * np.sin(2 * np.pi * 50.02 * np.arange(reference.SAMPLES) / reference.RATE)
    samples = np.array([reference.synthetic_epoch(seed) + hum for seed in range(EPOCHS)], dtype="<f4")
    epochs = samples.astype(np.float64)
    with tempfile.TemporaryDirectory() as folder:
        binary, file = Path(folder, "clean.test.exe"), Path(folder, "epochs.f32")
        samples.tofile(file)
        subprocess.run(["go", "test", "-c", "-o", binary, "./internal/pipeline/clean"], cwd=ROOT, check=True)
        time_python(epochs)  # compiles AntroPy's Numba code
        rounds = [
            (time_python(epochs), time_go(binary, file, "vector"), time_go(binary, file, "plain"))
            for _ in range(ROUNDS)
        ]
    python = float(np.min([result[0] for result in rounds], axis=0).mean())
    paths = {"Go, vector": min(result[1] for result in rounds), "Go, plain": min(result[2] for result in rounds)}
    paths = {name: result for name, result in paths.items() if result[0] > 0}
    print(f"{'SciPy + AntroPy':16}{python:7.3f} ms")
    for name, (milliseconds, allocations) in paths.items():
        print(f"{name:16}{milliseconds:7.3f} ms  {python / milliseconds:5.1f} times as fast  {allocations} allocations")
    milliseconds, allocations = min(paths.values())
    return 0 if python / milliseconds >= TARGET and allocations == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
