"""Array types, and the shape of a window as internal/eeg defines it."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]
Strings = NDArray[np.str_]

SLOTS = 4
EPOCH_SECONDS = 5
RATE = 256
SAMPLES = EPOCH_SECONDS * RATE
EMBEDDING_DIM = 32
