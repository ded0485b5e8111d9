"""The networks that vote together, their file, and staging as internal/sleep/stager does it."""

from dataclasses import astuple, dataclass
from pathlib import Path

import jax
import numpy as np
from scipy.ndimage import maximum_filter1d

from stager.fitting import fit
from stager.measures import MEASURES, Floats, Norms
from stager.network import Weights, logits, weight_shapes
from stager.nights import WAKE, Night

MAGIC = b"SKSTAGE1"
REFERENCE_MARGIN = 60
# Nights are padded to a multiple of this, since each length is compiled anew.
PADDING_STEP = 1024

_logits = jax.jit(logits)


@dataclass(frozen=True)
class Model:
    norms: Norms
    networks: list[Weights]

    @staticmethod
    def train(nights: list[Night], networks: int, steps: int, seed: int) -> "Model":
        norms = Norms.of([night.measures for night in nights])
        return Model(norms, [fit(nights, norms, steps, seed + i) for i in range(networks)])

    @staticmethod
    def load(path: Path) -> "Model":
        values = np.frombuffer(path.read_bytes().removeprefix(MAGIC), "<f4")
        shapes = weight_shapes()
        ends = np.cumsum([np.prod(shape) for shape in shapes.values()])
        networks = [
            {
                name: jax.numpy.reshape(part, shapes[name])
                for name, part in zip(shapes, np.split(row, ends), strict=False)
            }
            for row in values[3 * MEASURES :].reshape(-1, ends[-1])
        ]
        return Model(Norms(*values[: 3 * MEASURES].reshape(3, MEASURES)), networks)

    def save(self, path: Path) -> None:
        arrays = [*astuple(self.norms), *(weights[name] for weights in self.networks for name in weight_shapes())]
        path.write_bytes(MAGIC + b"".join(np.asarray(array, "<f4").tobytes() for array in arrays))

    def stage(self, measures: Floats) -> Floats:
        """Return the chances of the stages, a row for each epoch of a recording without gaps."""
        chances = self._predict(measures, measures)
        near_sleep = maximum_filter1d(chances.argmax(axis=1) != WAKE, 2 * REFERENCE_MARGIN + 1)
        return self._predict(measures, measures[near_sleep]) if near_sleep.any() else chances

    def _predict(self, measures: Floats, reference: Floats) -> Floats:
        epochs = len(measures)
        inputs = np.pad(self.norms.inputs(measures, reference), ((0, PADDING_STEP - epochs % PADDING_STEP), (0, 0)))
        continues = np.arange(len(inputs)) != epochs
        votes = [jax.nn.softmax(_logits(weights, inputs[:, None], continues[:, None])) for weights in self.networks]
        return np.asarray(np.mean(votes, axis=0)[:epochs, 0])
