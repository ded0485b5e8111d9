"""From an epoch's 34 features to the network's inputs. internal/sleep/stager/inputs.go is its twin."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]

FEATURES = 34
# The columns of a row of measures.
LEVELS, BANDS, POWERS, ENTROPIES = slice(0, 6), slice(6, 11), slice(0, 11), slice(11, 17)
SPECTRAL_ENTROPY, EDGE = 17, 18
MEASURES = 19

INPUTS = 3 * MEASURES + 1
INPUT_LIMIT = 5
MIN_HALF_RANGE = 0.3
AMPLE_EPOCHS = 240


def measure(features: Floats) -> Floats:
    """Return a row for each epoch; that of a flat signal is not finite."""
    columns = features.astype(np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        levels, bands, edge = np.log(columns[:, 3:24:4]), np.log(columns[:, 24:29]), np.log(columns[:, 30] + 0.5)
    return np.column_stack([levels, bands, columns[:, 2:24:4], columns[:, 29], edge])


def shape(measures: Floats) -> Floats:
    """Take the gain out of the levels."""
    result = measures.copy()
    result[:, LEVELS] -= result[:, LEVELS].mean(axis=1, keepdims=True)
    return result


@dataclass(frozen=True)
class Norms:
    """What describes the training data."""

    shape_centre: Floats
    shape_spread: Floats
    spread: Floats  # the usual one within a night

    @staticmethod
    def of(nights: list[Floats]) -> "Norms":
        shapes = shape(np.concatenate(nights))
        return Norms(np.median(shapes, axis=0), shapes.std(axis=0), np.mean([n.std(axis=0) for n in nights], axis=0))

    def inputs(self, measures: Floats, reference: Floats) -> Floats:
        """Return each epoch's shape beside everyone's, then its place among the reference epochs, twice."""
        low, median, high = np.quantile(reference, [0.1, 0.5, 0.9], axis=0)
        views = [
            (shape(measures) - self.shape_centre) / self.shape_spread,
            (measures - median) / self.spread,
            (measures - (low + high) / 2) / ((high - low) / 2 + MIN_HALF_RANGE * self.spread),
            np.full((len(measures), 1), 2 * min(len(reference), AMPLE_EPOCHS) / AMPLE_EPOCHS - 1),
        ]
        return np.clip(np.hstack(views), -INPUT_LIMIT, INPUT_LIMIT).astype(np.float32)
