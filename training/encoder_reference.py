"""Writes what onnxruntime gives for synthetic windows, for the Go tests to compare with.

Run it after every change of the model: python training/encoder_reference.py
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import onnxruntime
from encoder.arrays import RATE, SAMPLES, SLOTS, Floats
from encoder.export import INPUT
from encoder.network import scale_input

REPOSITORY = Path(__file__).resolve().parent.parent
MODEL = REPOSITORY / "internal/zuna/zuna.onnx"
REFERENCE = REPOSITORY / "testdata/reference/encoder.json"

# The synthetic channel in each slot; None is a missing electrode.
LAYOUTS: list[list[int | None]] = [
    [0, 1, 2, 3],
    [3, 2, 1, 0],
    [0, 0, 0, 0],
    [None, 1, 2, None],
    [0, None, 2, 3],
    [None, None, None, 1],
]


def synthetic_channels() -> Floats:
    """Return alpha, a blink, beta and spikes (which the scaling clips), each on noise, in whole µV."""
    rng = np.random.default_rng(1)
    seconds = np.arange(SAMPLES) / RATE
    channels = rng.normal(0, 2, (SLOTS, SAMPLES)) + rng.normal(0, 0.5, (SLOTS, SAMPLES)).cumsum(axis=1)
    channels[0] += 30 * np.sin(2 * np.pi * 10 * seconds)
    channels[1] -= 200 * np.exp(-(((seconds - 2) / 0.08) ** 2))
    channels[2] += 10 * np.sin(2 * np.pi * 22 * seconds)
    channels[3, ::300] += 150
    return np.asarray(channels.round(), np.float32)


def main() -> None:
    model = MODEL.read_bytes()
    session = onnxruntime.InferenceSession(model)
    channels = synthetic_channels()
    cases = []
    for layout in LAYOUTS:
        window = np.array([np.zeros(SAMPLES) if i is None else channels[i] for i in layout], np.float32)
        embedding = session.run(None, {INPUT: scale_input(window[None])})[0][0]
        cases.append({"slots": layout, "embedding": [round(float(x), 7) for x in embedding]})
    reference = {
        "model_id": hashlib.sha256(model).hexdigest()[:12],
        "onnxruntime": onnxruntime.__version__,
        "cases": cases,
        "channels": channels.astype(int).tolist(),
    }
    REFERENCE.write_text(json.dumps(reference, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
