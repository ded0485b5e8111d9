"""Write testdata/reference/eeg_*.json: synthetic samples, and what SciPy and AntroPy make of them."""

import json
from collections.abc import Mapping
from pathlib import Path

import antropy
import eeg_reference as reference
import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

FOLDER = Path(__file__).resolve().parent.parent / "testdata" / "reference"
RATE = reference.RATE


def write(name: str, vectors: Mapping[str, ArrayLike]) -> None:
    rounded = {key: [float(f"{v:.7g}") for v in np.ravel(vector)] for key, vector in vectors.items()}
    lines = [f'"{key}":{json.dumps(vector, separators=(",", ":"))}' for key, vector in rounded.items()]
    (FOLDER / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def dsp_vectors() -> dict[str, ArrayLike]:
    random = np.random.default_rng(1)
    x = np.round(random.normal(3, 10, 320), 2)
    y = np.round(x + random.normal(0, 10, len(x)), 2)
    filters = {
        "band_pass": reference.BAND_PASS,
        "low_pass": signal.butter(6, 10, "lowpass", fs=RATE, output="sos"),
        "high_pass": signal.butter(2, 30, "highpass", fs=RATE, output="sos"),
        "notch": reference.NOTCHES[50],
    }
    out: dict[str, ArrayLike] = {"x": x, "y": y}
    out |= {name: signal.sosfiltfilt(sos, x, padtype="even", padlen=100) for name, sos in filters.items()}
    welch = reference.WELCH | {"nperseg": 128}
    out["welch"] = signal.welch(x, **welch)[1][:64]
    out["coherence"] = signal.coherence(x, y, **welch)[1][:64]
    gamma = signal.hilbert(signal.sosfiltfilt(reference.GAMMA, np.pad(x, 20000, "reflect")))[20000:-20000]
    out["analytic_re"], out["analytic_im"] = gamma.real, gamma.imag
    index = np.arange(len(x))
    out["detrended"] = x - np.polyval(np.polyfit(index, x, 2), index)
    for rate in (128, 250, 500):
        # Any two good resamplers differ between pass band and stop band, so no tone lies there.
        t = np.arange(rate) / rate
        tones = [hz for hz in (3, 17.3, 44, 150, 222) if hz < rate / 2]
        source = np.round(sum(10 * np.sin(2 * np.pi * hz * t + hz) for hz in tones), 2)
        taps = signal.firwin(100 * max(rate, RATE) + 1, min(rate, RATE) / 2, window=("kaiser", 9), fs=rate * RATE)
        common = np.gcd(rate, RATE)
        out[f"at_{rate}"] = source
        out[f"from_{rate}"] = signal.resample_poly(
            source, RATE // common, rate // common, window=taps[::common] * common, padtype="reflect"
        )
    return out


def complexity_vectors() -> dict[str, ArrayLike]:
    random = np.random.default_rng(2)
    signals = {
        "white": np.round(random.normal(0, 10, 333), 2),
        "walk": np.round(np.cumsum(random.normal(0, 1, 640)), 3),
        "rhythm": np.round(20 * np.sin(np.arange(1280) / 4) + random.normal(0, 3, 1280), 3),
    }
    out: dict[str, ArrayLike] = {}
    for name, x in signals.items():
        out[name] = x
        out[f"{name}_hjorth"] = [x.var(), *antropy.hjorth_params(x)]
        out[f"{name}_higuchi"] = antropy.higuchi_fd(x, kmax=10)
        out[f"{name}_dfa"] = antropy.detrended_fluctuation(x)
        out[f"{name}_dfa_scales"] = antropy.utils._log_n(4, 0.1 * len(x), 1.2)
        out[f"{name}_permutation"] = antropy.perm_entropy(x, order=5, normalize=True)
        out[f"{name}_sample"] = antropy.sample_entropy(x, order=2)
        out[f"{name}_lempel_ziv"] = antropy.lziv_complexity(x > np.median(x), normalize=True)
    return out


def epoch_vectors() -> dict[str, ArrayLike]:
    """Give one epoch, and each metric of it without a notch, with one at 50 Hz, and with one at 60 Hz."""
    raw = reference.synthetic_epoch(3)
    results = [reference.measure(raw, mains_hz) for mains_hz in (0, 50, 60)]
    out: dict[str, ArrayLike] = dict(zip(("TP9", "AF7", "AF8", "TP10"), raw, strict=True))
    return out | {name: [result[name] for result in results] for name in results[0]}


if __name__ == "__main__":
    write("eeg_dsp.json", dsp_vectors())
    write("eeg_complexity.json", complexity_vectors())
    write("eeg_epoch.json", epoch_vectors())
