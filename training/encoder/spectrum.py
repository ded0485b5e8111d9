"""The coarse spectrum that training asks an embedding to retain."""

from itertools import pairwise

import numpy as np
from scipy import signal

from encoder.arrays import RATE, Floats
from encoder.windows import Windows

BAND_EDGES_HZ = (1, 4, 8, 13, 20, 30, 45)
REGIONS = ([0, 3], [1, 2])  # the temporal and the frontal slots
TARGETS = len(REGIONS) * (len(BAND_EDGES_HZ) - 1)


def spectrum_targets(windows: Windows) -> Floats:
    """Return each region's log band powers without the gain, a row a window; NaN for a region that is missing.

    They are standardised within each data set, so that they say nothing of the headset.
    """
    hz, density = signal.welch(windows.samples, RATE, nperseg=RATE)
    power = np.stack([density[..., (hz >= low) & (hz < high)].sum(axis=2) for low, high in pairwise(BAND_EDGES_HZ)], 2)
    shape = np.ma.log(power)  # masks the slots of zeros
    shape -= shape.mean(axis=2, keepdims=True)
    targets = np.ma.hstack([shape[:, slots].mean(axis=1) for slots in REGIONS])
    for dataset in np.unique(windows.dataset):
        rows = windows.dataset == dataset
        targets[rows] = (targets[rows] - targets[rows].mean(axis=0)) / targets[rows].std(axis=0)
    return np.asarray(targets.filled(np.nan), np.float32)
