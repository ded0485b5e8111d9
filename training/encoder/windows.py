"""Cuts recordings into windows, cleaned roughly as internal/pipeline/clean does."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import edfio
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from encoder.arrays import EPOCH_SECONDS, RATE, SAMPLES, SLOTS, Bools, Floats, Strings
from encoder.corpus import Stretch

SLOT_OF = {
    **dict.fromkeys(["TP9", "T3", "T7"], 0),
    **dict.fromkeys(["AF7", "F7", "Fp1"], 1),
    **dict.fromkeys(["AF8", "F8", "Fp2"], 2),
    **dict.fromkeys(["TP10", "T4", "T8"], 3),
}
MAINS_HZ = (50, 60)

# Beyond these the product drops a channel. Level and roughness are those of the median block.
BLOCKS = 20
FLAT_UV = 0.3
LEVEL_UV = 250
ROUGHNESS_UV = 24
PEAK_UV = 1500
OUTLIER_RATIO = 6
QUIET_PEER_UV = 10
RAILED_SHARE = 0.08

BAND_PASS = signal.butter(4, [0.5, 50], "bandpass", fs=RATE, output="sos")
NOTCHES = np.vstack([signal.tf2sos(*signal.iirnotch(hz, 30, fs=RATE)) for hz in MAINS_HZ])


@dataclass(frozen=True)
class Windows:
    """Clean windows and their labels, a row each."""

    samples: Floats  # (window, slot, sample) in µV; zeros in a slot that is missing or bad
    dataset: Strings
    subject: Strings
    condition: Strings


def cut_windows(stretches: list[Stretch], hop_s: float) -> Windows:
    """Return a window every hop_s seconds, except where no channel is good."""
    parts = [_cut_stretch(stretch, hop_s) for stretch in stretches]
    counts = [len(part) for part in parts]
    return Windows(
        np.concatenate(parts),
        np.repeat([s.dataset for s in stretches], counts),
        np.repeat([s.subject for s in stretches], counts),
        np.repeat([s.condition for s in stretches], counts),
    )


def _cut_stretch(stretch: Stretch, hop_s: float) -> Floats:
    starts_s = np.arange(stretch.start_s, stretch.end_s - EPOCH_SECONDS + 1e-6, hop_s)
    windows = np.zeros((len(starts_s), SLOTS, SAMPLES), np.float32)
    if len(starts_s) == 0:
        return windows
    for channel in edfio.read_edf(stretch.path).signals:
        raw, rate = channel.data, round(channel.sampling_frequency)
        clean = _filter(_cut(_resample(raw, rate), RATE, starts_s))
        good = _is_plausible(clean) & ~_is_railed(_cut(raw, rate, starts_s))
        windows[good, SLOT_OF[channel.label]] = clean[good]
    windows[_is_outlier(windows)] = 0
    return windows[windows.any(axis=(1, 2))]


def _cut(samples: Floats, rate: int, starts_s: Floats) -> Floats:
    return np.asarray(sliding_window_view(samples, EPOCH_SECONDS * rate)[(starts_s * rate).astype(int)])


def _resample(samples: Floats, rate: int) -> Floats:
    ratio = Fraction(RATE, rate)
    return np.asarray(signal.resample_poly(samples - samples.mean(), ratio.numerator, ratio.denominator))


def _is_railed(raw: Floats) -> Bools:
    at_extreme = (raw == raw.max(axis=1, keepdims=True)) | (raw == raw.min(axis=1, keepdims=True))
    return np.asarray(at_extreme.mean(axis=1) > RAILED_SHARE)


def _is_plausible(clean: Floats) -> Bools:
    level, roughness = _level(clean), _level(np.diff(clean, prepend=clean[:, :1]))
    peak = np.abs(clean).max(axis=1)
    return np.asarray((level > FLAT_UV) & (level < LEVEL_UV) & (roughness < ROUGHNESS_UV) & (peak < PEAK_UV))


def _is_outlier(windows: Floats) -> Bools:
    levels = _level(windows)
    peers = np.maximum(np.sort(levels)[:, -2:-1], QUIET_PEER_UV)
    return np.asarray((levels > OUTLIER_RATIO * peers) & (np.count_nonzero(levels, axis=1, keepdims=True) > 2))


def _level(samples: Floats) -> Floats:
    blocks = samples.reshape(*samples.shape[:-1], BLOCKS, -1)
    return np.asarray(np.sqrt(np.median(np.square(blocks).mean(axis=-1), axis=-1)))


def _filter(windows: Floats) -> Floats:
    # A notch rings at a window's edges in proportion to the hum, so the hum is fitted and taken out first.
    centred = windows - windows.mean(axis=1, keepdims=True)
    quiet = centred - centred @ _hum_basis() @ _hum_basis().T
    return np.asarray(signal.sosfiltfilt(np.vstack([NOTCHES, BAND_PASS]), quiet, padtype="even", padlen=RATE))


@cache
def _hum_basis() -> Floats:
    """Return orthonormal columns that span mains hum whose amplitude and phase drift."""
    envelopes = np.polynomial.legendre.legvander(np.linspace(-1, 1, SAMPLES), 8)
    phase = 2 * np.pi * np.arange(SAMPLES)[:, None] / RATE
    return np.linalg.qr(np.hstack([envelopes * wave(hz * phase) for hz in MAINS_HZ for wave in (np.sin, np.cos)])).Q
