"""Writes what JAX gives for a synthetic night, for the Go tests to compare with.

Run it after every change of the model: python training/stager_reference.py
"""

import hashlib
import json
from pathlib import Path

import numpy as np
from stager.measures import BANDS, EDGE, ENTROPIES, FEATURES, LEVELS, MEASURES, SPECTRAL_ENTROPY, Floats, measure
from stager.model import Model

REPOSITORY = Path(__file__).resolve().parent.parent
MODEL = REPOSITORY / "internal/sleep/stager/stager.bin"
REFERENCE = REPOSITORY / "testdata/reference/stager.json"
EPOCHS, WAKING_EPOCHS = 200, 90


def synthetic_features(model: Model) -> Floats:
    """Return a long, loud and spiky waking stretch, then a spectrum that steepens and flattens, with four digits."""
    rng = np.random.default_rng(1)
    depth = np.r_[np.full(WAKING_EPOCHS, -1.5), 1.5 * np.sin(np.linspace(0, 5, EPOCHS - WAKING_EPOCHS))]
    steepening = np.zeros(MEASURES)
    steepening[LEVELS], steepening[BANDS] = [0.5, 0.5, 0.3, 0, -0.6, -1], [0.5, 0, -0.5, -0.9, -1.2]
    wobble = rng.normal(0, 0.2, (EPOCHS, MEASURES))
    wobble[:WAKING_EPOCHS, LEVELS] += 1.5
    wobble[:WAKING_EPOCHS, ENTROPIES] -= 1
    measures = model.norms.shape_centre + model.norms.spread * (depth[:, None] * steepening + wobble)
    features = np.zeros((EPOCHS, FEATURES))
    features[:, 3:24:4], features[:, 2:24:4] = 1e-10 * np.exp(measures[:, LEVELS]), measures[:, ENTROPIES]
    features[:, 24:29] = np.exp(measures[:, BANDS])
    features[:, 29], features[:, 30] = measures[:, SPECTRAL_ENTROPY], np.exp(measures[:, EDGE])
    return np.array([[float(f"{value:.4g}") for value in row] for row in features])


def main() -> None:
    model = Model.load(MODEL)
    features = synthetic_features(model)
    chances = model.stage(measure(features))
    reference = {
        "model_id": hashlib.sha256(MODEL.read_bytes()).hexdigest()[:12],
        "stages": chances.argmax(axis=1).tolist(),
        "confidences": [round(float(best), 5) for best in chances.max(axis=1)],
        "features": [[value or 0 for value in row] for row in features.tolist()],
    }
    REFERENCE.write_text(json.dumps(reference, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
