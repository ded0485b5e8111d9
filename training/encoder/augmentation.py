"""Random changes to a window that leave the state of mind as it was."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from encoder.arrays import RATE, SAMPLES, SLOTS, Floats
from encoder.windows import MAINS_HZ

VIEW_SAMPLES = 768  # the network pools over time, so it can learn from views shorter than a window
CROP_SAMPLES = (700, 735, 768, 800, 840)
FREQUENCIES = np.arange(0, 62, RATE / VIEW_SAMPLES, dtype=np.float32)
SLOT_DROPOUT = 0.15
FRONTAL_ONLY = 0.1
TILT = 0.08  # deviation of the change in the amplitude spectrum's exponent

Spectra = NDArray[np.complex64]


def augment(windows: Floats, rng: np.random.Generator) -> Floats:
    """Return a random view of each window, as another head and headset might have given it."""
    spectra = _crop_and_stretch(windows, rng)
    present = np.asarray(spectra.any(axis=2, keepdims=True), np.float32)
    polarity = rng.choice(np.array([-1, 1], np.float32), (len(spectra), 1, 1))
    spectra = _recolour(spectra, rng) * (_drop_slots(present, rng) * polarity)
    mirrored = rng.random(len(spectra)) < 0.5
    spectra[mirrored] = spectra[mirrored, ::-1]
    return np.asarray(fft.irfft(spectra, VIEW_SAMPLES))


def _crop_and_stretch(windows: Floats, rng: np.random.Generator) -> Spectra:
    """Take crops of several lengths as one view long, which shifts every rhythm: people's alpha differs."""
    spectra = np.empty((len(windows), SLOTS, len(FREQUENCIES)), np.complex64)
    lengths = rng.choice(CROP_SAMPLES, len(windows))
    for length in CROP_SAMPLES:
        rows = np.flatnonzero(lengths == length)
        crops = sliding_window_view(windows, length, axis=2)[rows, :, rng.integers(0, SAMPLES - length + 1, len(rows))]
        # The transform joins a crop's ends; without this their mismatch would ring.
        crops -= (crops[..., -1:] - crops[..., :1]) * np.linspace(-0.5, 0.5, length, dtype=np.float32)
        spectra[rows] = fft.rfft(crops)[..., : len(FREQUENCIES)]
    spectra[..., 0] = 0
    return spectra


def _recolour(spectra: Spectra, rng: np.random.Generator) -> Spectra:
    """Tilt the spectrum, vary its upper edge, and add sensor noise and what a notch leaves of mains hum."""
    each_window, each_slot = (len(spectra), 1, 1), (len(spectra), SLOTS, 1)
    beta_level = np.abs(spectra[..., (FREQUENCIES > 15) & (FREQUENCIES < 35)]).mean(axis=2, keepdims=True)
    noise_floor = rng.uniform(0, 0.6, each_slot) * (FREQUENCIES < 50)
    hum = rng.exponential(2, each_slot) * (np.abs(FREQUENCIES - rng.choice(MAINS_HZ, each_window)) < 1)
    noise = rng.standard_normal((*spectra.shape, 2), np.float32).view(np.complex64)[..., 0]
    tilt = np.maximum(FREQUENCIES, 1) ** rng.normal(0, TILT, each_window)
    low_pass = 1 / (1 + (FREQUENCIES / rng.uniform(35, 70, each_window)) ** 8)
    noisy = spectra * low_pass.astype(np.float32) + noise * beta_level * (noise_floor + hum).astype(np.float32)
    return np.asarray(noisy * tilt.astype(np.float32), np.complex64)


def _drop_slots(present: Floats, rng: np.random.Generator) -> Floats:
    """Return a mask that loses some of the present slots, but never all of them."""
    kept = present * (rng.random(present.shape) > SLOT_DROPOUT)
    kept[rng.random(len(kept)) < FRONTAL_ONLY, :: SLOTS - 1] = 0
    return np.where(kept.any(axis=1, keepdims=True), kept, present)
