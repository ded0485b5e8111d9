"""The EEG measures of internal/pipeline/clean and internal/metrics, in SciPy and AntroPy.

It is the source of the reference values and the peer of the speed benchmark. Filters are designed once,
and channels go through NumPy together wherever the libraries allow. It neither detects mains nor judges quality.
"""

import antropy
import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

Array = NDArray[np.float64]

RATE = 256
SAMPLES = 5 * RATE
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}
DFA_SCALES = (16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512)
PHASE_BINS = 18
HILBERT_PAD = 384  # makes the length a power of two
WELCH = {"fs": RATE, "window": "hann", "nperseg": 2 * RATE, "detrend": False}

BAND_PASS = signal.butter(4, (0.5, 50), "bandpass", fs=RATE, output="sos")
NOTCHES = {hz: signal.tf2sos(*signal.iirnotch(hz, hz / 2, fs=RATE)) for hz in (50, 60)}
THETA = signal.butter(4, BANDS["theta"], "bandpass", fs=RATE, output="sos")
GAMMA = signal.butter(4, BANDS["gamma"], "bandpass", fs=RATE, output="sos")
TREND_BASIS = np.linalg.qr(np.vander(np.linspace(-1, 1, SAMPLES), 3)).Q


def clean(raw: Array, mains_hz: int) -> tuple[Array, Array]:
    """Give channels x samples without drift, and also notched (unless mains_hz is 0) and band-passed."""
    wide = raw - raw @ TREND_BASIS @ TREND_BASIS.T
    notched = signal.sosfiltfilt(NOTCHES[mains_hz], wide, padtype="even", padlen=RATE) if mains_hz else wide
    band_passed = signal.sosfiltfilt(BAND_PASS, notched, padtype="even", padlen=3 * RATE)
    return wide, np.ascontiguousarray(band_passed)


def band_power(hz: Array, density: Array, low: float, high: float) -> Array:
    return np.asarray(density[:, (hz >= low) & (hz < high)].sum(axis=1) * hz[1])


def alpha_peak(hz: Array, density: Array) -> float:
    peaks = [i for i in signal.find_peaks(density)[0] if 7.5 <= hz[i] <= 12.5]
    if not peaks:
        return float("nan")
    top = max(peaks, key=lambda i: density[i])
    curve, slope, _ = np.polyfit(hz[top - 1 : top + 2], np.log(density[top - 1 : top + 2]), 2)
    return float(-slope / (2 * curve))


def spectral_shape(hz: Array, density: Array) -> dict[str, float]:
    inside = (hz >= 1) & (hz < 45)
    hz, density = hz[inside], density[:, inside]
    shares = (density / density.sum(axis=1, keepdims=True)).mean(axis=0)
    fitted = (hz >= 2) & (hz <= 40)
    return {
        "apf": alpha_peak(hz, shares),
        "sef95": float(np.interp(0.95, np.cumsum(shares), hz + 0.25)),
        "spectral_centroid": float(hz @ shares),
        "pse": float(-(shares @ np.log(shares)) / np.log(len(shares))),
        "bps": float(np.polyfit(np.log(hz[fitted]), np.log(shares[fitted]), 1)[0]),
    }


def spectral(wide: Array, x: Array) -> dict[str, float]:
    """Measure the spectra of TP9, AF7, AF8 and TP10."""
    hz, (density, wide_density) = signal.welch(np.stack([x, wide]), **WELCH)
    powers = {name: band_power(hz, density, *edges) for name, edges in BANDS.items()}
    total = band_power(hz, density, 1, 45)
    high_gamma = band_power(hz, wide_density * ((abs(hz - 50) > 2) & (abs(hz - 60) > 2)), 45, 80)
    alpha = powers["alpha"]
    left, right = alpha[[0, 1]], alpha[[3, 2]]
    _, coherence = signal.coherence(x[0], x[3], **WELCH)

    out = {f"rel_{name}": float(np.mean(power / total)) for name, power in powers.items()}
    out |= {f"abs_{name}": geometric_mean(power) for name, power in powers.items()}
    return (
        out
        | spectral_shape(hz, density)
        | {
            "abs_high_gamma": geometric_mean(high_gamma),
            "rel_high_gamma": float(np.mean(high_gamma / (high_gamma + total))),
            "tar": out["rel_theta"] / out["rel_alpha"],
            "bar": out["rel_beta"] / out["rel_alpha"],
            "dtr": out["rel_delta"] / out["rel_theta"],
            "tbr": out["rel_theta"] / out["rel_beta"],
            "snr": float(np.mean(10 * np.log10(total / band_power(hz, wide_density, 45, 80)))),
            "faa": float(np.log(alpha[2] / alpha[1])),
            "laterality_index": float(np.mean((right - left) / (right + left))),
            "coherence": float(coherence[(hz >= 8) & (hz < 13)].mean()),
        }
    )


def geometric_mean(values: Array) -> float:
    return float(np.exp(np.log(values).mean()))


def analytic(sos: Array, x: Array) -> NDArray[np.complex128]:
    padded = np.pad(x, ((0, 0), (HILBERT_PAD, HILBERT_PAD)), "reflect")
    return np.asarray(signal.hilbert(signal.sosfiltfilt(sos, padded, padtype=None))[:, HILBERT_PAD:-HILBERT_PAD])


def modulation_index(x: Array) -> float:
    bins = np.floor(np.angle(analytic(THETA, x)) / (2 * np.pi) * PHASE_BINS).astype(int) % PHASE_BINS
    envelopes = np.abs(analytic(GAMMA, x))
    means = [np.bincount(b, e) / np.bincount(b) for b, e in zip(bins, envelopes, strict=True)]
    return float(np.mean(1 - stats.entropy(means, axis=1) / np.log(PHASE_BINS)))


def dfa(x: Array) -> Array:
    """Give each channel's exponent. AntroPy's own function has its scales fixed, at 4 to a tenth of the length."""
    walk = np.cumsum(x - x.mean(axis=1, keepdims=True), axis=1)
    variances = []
    for scale in DFA_SCALES:
        boxes = walk[:, : SAMPLES - SAMPLES % scale].reshape(len(x), -1, scale)
        t = np.arange(scale) - (scale - 1) / 2
        trend = boxes.mean(axis=2, keepdims=True) + (boxes @ t / (t @ t))[..., None] * t
        variances.append(((boxes - trend) ** 2).mean(axis=(1, 2)))
    return np.asarray(np.polyfit(np.log(DFA_SCALES), np.log(variances) / 2, 1)[0])


def complexity(x: Array) -> dict[str, float]:
    mobility, hjorth_complexity = antropy.hjorth_params(x, axis=1)
    channels = {
        "hjorth_mobility": mobility,
        "hjorth_complexity": hjorth_complexity,
        "higuchi_fd": [antropy.higuchi_fd(c, kmax=10) for c in x],
        "dfa_exponent": dfa(x),
        "permutation_entropy": [antropy.perm_entropy(c, order=5, normalize=True) for c in x],
        "sample_entropy": [antropy.sample_entropy(c, order=2) for c in x],
        "lempel_ziv": [antropy.lziv_complexity(c > np.median(c), normalize=True) for c in x],
    }
    return {"hjorth_activity": geometric_mean(x.var(axis=1))} | {k: float(np.mean(v)) for k, v in channels.items()}


def measure(raw: Array, mains_hz: int) -> dict[str, float]:
    """Clean and measure 5 s of TP9, AF7, AF8 and TP10 at 256 Hz, in µV."""
    wide, x = clean(raw, mains_hz)
    return spectral(wide, x) | {"pac_theta_gamma": modulation_index(x)} | complexity(x)


def synthetic_epoch(seed: int) -> Array:
    """Make four channels of 1/f noise, a shared alpha rhythm, theta-coupled gamma and drift, to 0.01 µV."""
    random = np.random.default_rng(seed)
    t = np.arange(SAMPLES) / RATE
    spectrum = np.fft.rfft(random.normal(size=(4, SAMPLES)))
    pink = np.fft.irfft(spectrum / np.sqrt(np.maximum(np.fft.rfftfreq(SAMPLES, 1 / RATE), 0.5)))
    alpha = np.sin(2 * np.pi * random.uniform(9, 11) * t + random.uniform(0, 1, (4, 1)))
    theta = np.sin(2 * np.pi * 6 * t + random.uniform(0, 6, (4, 1)))
    gamma = (1 + theta) * np.sin(2 * np.pi * 37.3 * t)
    drift = random.uniform(-50, 50, (4, 1)) * (t - 2) + 300
    return np.asarray(np.round(40 * pink + random.uniform(6, 16, (4, 1)) * alpha + 7 * theta + 3 * gamma + drift, 2))
