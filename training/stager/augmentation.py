"""Makes a night look as if other electrodes had recorded it. Only its measures exist, so they are what changes."""

import numpy as np

from stager.measures import BANDS, EDGE, ENTROPIES, LEVELS, POWERS, SPECTRAL_ENTROPY, Floats, Norms
from stager.nights import REM, WAKE, Stages

UNCHANGED_SHARE = 0.25
NOISY_SHARE = 0.45
# A filter is drawn at these frequencies, and interpolated to those of the wavelet levels and the bands.
KNOTS_HZ = [1, 3, 6, 11, 20, 36]
POWERS_HZ = [1, 2.2, 4.4, 8.8, 17.7, 33, 1.2, 5.7, 10.2, 18, 36]
# The part of the spectrum, 0-50 Hz, that each level and band covers.
LEVEL_WIDTHS, BAND_WIDTHS = np.array([1, 1, 2, 4, 8, 16]) / 32, np.array([4, 4.5, 5.5, 17.5, 15.5]) / 50
KNOTS = len(KNOTS_HZ)
ALPHA_KNOT = 3
TO_POWERS = np.stack([np.interp(np.log(POWERS_HZ), np.log(KNOTS_HZ), knot) for knot in np.eye(KNOTS)])


def other_montage(measures: Floats, stages: Stages, norms: Norms, rng: np.random.Generator) -> Floats:
    if rng.random() < UNCHANGED_SHARE:
        return measures
    strength = rng.uniform(0, 1.3)
    change = strength * (_filter(rng) + _placement(stages, rng)) @ TO_POWERS
    contrast = np.exp(strength * (rng.normal(0, 0.2) + rng.normal(0, 0.2, KNOTS)) @ TO_POWERS)
    change += (measures[:, POWERS] - np.median(measures[:, POWERS], axis=0)) * (contrast - 1)

    if rng.random() < NOISY_SHARE:
        change += _white_noise(measures[:, POWERS] + change, rng)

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
    """Draw a smooth change of log power, largest at the ends, where amplifiers differ most."""
    change = np.cumsum(rng.normal(0, 0.4, KNOTS)) + rng.normal(0, 0.2, KNOTS)
    change[[0, -1]] += rng.normal([-0.5, 0], 0.7)
    return change


def _white_noise(powers: Floats, rng: np.random.Generator) -> Floats:
    """Give the change of log power from a noise floor near the night's top level, which wanders as contact does."""
    levels = np.exp(powers[:, LEVELS])
    wander = rng.normal(0, rng.random(), 2 + len(powers) // rng.integers(10, 100))
    wander = np.interp(np.linspace(0, len(wander) - 1, len(powers)), np.arange(len(wander)), wander)
    noise = np.median(levels[:, -1]) * np.exp(rng.uniform(-2, 2) + wander[:, None])
    shares = np.exp(powers[:, BANDS])
    band_densities = shares / shares.sum(axis=1, keepdims=True) * (levels @ LEVEL_WIDTHS)[:, None] / BAND_WIDTHS
    return np.asarray(np.log1p(noise / np.hstack([levels, band_densities])))


def _placement(stages: Stages, rng: np.random.Generator) -> Floats:
    """Move the electrodes: further back they see less of the eyes in wake and REM, and more waking alpha."""
    change, eyes = np.zeros((len(stages), KNOTS)), rng.uniform(-1.2, 0.4)
    change[stages == WAKE, :2] = eyes, 0.7 * eyes
    change[stages == REM, :2] = 0.4 * eyes, 0.25 * eyes
    change[stages == WAKE, ALPHA_KNOT] = rng.uniform(-0.2, 0.9)
    return change
