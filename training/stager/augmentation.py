"""Makes a night look as if other electrodes had recorded it. Only its measures exist, so they are what changes."""

import numpy as np

from stager.measures import BANDS, EDGE, ENTROPIES, POWERS, SPECTRAL_ENTROPY, Floats, Norms
from stager.nights import REM, WAKE, Stages

UNCHANGED_SHARE = 0.25
# A filter is drawn at these frequencies, and interpolated to those of the wavelet levels and the bands.
KNOTS_HZ = [1, 3, 6, 11, 20, 36]
POWERS_HZ = [1, 2.2, 4.4, 8.8, 17.7, 33, 1.2, 5.7, 10.2, 18, 36]
KNOTS = len(KNOTS_HZ)
ALPHA_KNOT = 3
TO_POWERS = np.stack([np.interp(np.log(POWERS_HZ), np.log(KNOTS_HZ), knot) for knot in np.eye(KNOTS)])


def other_montage(measures: Floats, stages: Stages, norms: Norms, rng: np.random.Generator) -> Floats:
    if rng.random() < UNCHANGED_SHARE:
        return measures
    strength = rng.random()
    change = strength * (_filter(rng) + _placement(stages, rng)) @ TO_POWERS
    contrast = np.exp(strength * (rng.normal(0, 0.2) + rng.normal(0, 0.2, KNOTS)) @ TO_POWERS)
    change += (measures[:, POWERS] - np.median(measures[:, POWERS], axis=0)) * (contrast - 1)

    result = measures.copy()
    result[:, POWERS] += change
    shares_before, shares = (np.exp(rows[:, BANDS]).sum(axis=1, keepdims=True) for rows in (measures, result))
    result[:, BANDS] -= np.log(shares / shares_before)
    # The spectrum itself is gone, so its entropy and edge follow its tilt only roughly.
    tilt = change[:, BANDS][:, 1:].mean(axis=1) - change[:, BANDS][:, 0]
    result[:, SPECTRAL_ENTROPY] += 0.25 * tilt
    result[:, EDGE] += 0.35 * tilt
    spreads = norms.spread[ENTROPIES.start :]
    result[:, ENTROPIES.start :] += strength * rng.normal(0, 0.25 * spreads)
    return result


def _filter(rng: np.random.Generator) -> Floats:
    """Draw a smooth change of log power, largest at the top, where amplifiers differ most."""
    change = np.cumsum(rng.normal(0, 0.4, KNOTS)) + rng.normal(0, 0.2, KNOTS)
    change[-1] += rng.normal(0, 0.6)
    return change


def _placement(stages: Stages, rng: np.random.Generator) -> Floats:
    """Move the electrodes: further back they see less of the eyes in wake and REM, and more waking alpha."""
    change, eyes = np.zeros((len(stages), KNOTS)), rng.uniform(-1.2, 0.4)
    change[stages == WAKE, :2] = eyes, 0.7 * eyes
    change[stages == REM, :2] = 0.4 * eyes, 0.25 * eyes
    change[stages == WAKE, ALPHA_KNOT] = rng.uniform(-0.2, 0.9)
    return change
