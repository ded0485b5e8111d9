"""Write testdata/reference/heart.json: synthetic PPG, and what NeuroKit2 and SciPy make of it.

Run from anywhere: python bench/heart_reference.py
"""

import json
from dataclasses import dataclass
from pathlib import Path

import neurokit2 as nk
import numpy as np
from numpy.typing import NDArray
from scipy import signal

Floats = NDArray[np.float64]

OUTPUT = Path(__file__).resolve().parent.parent / "testdata" / "reference" / "heart.json"
SECONDS = 60
FINE_RATE = 1600  # NeuroKit2 times a beat to the sample, so it is given finer ones
FREQUENCIES = 0.04 + 0.005 * (np.arange(72) + 0.5)


@dataclass(frozen=True)
class Case:
    name: str
    rate: int
    beats_per_minute: float
    breath_hz: float
    breath_swing: float
    slow_swing: float
    level: float
    depth: float  # negative for light, which falls with each beat


CASES = [
    Case("light at rest", 64, 62, 0.22, 0.06, 0.03, 9000, -100),
    Case("slow pleth under strain", 25, 88, 0.31, 0.02, 0.04, 0, 500),
]


def beat_times(case: Case, rng: np.random.Generator) -> Floats:
    times = [-1.5]
    while times[-1] < SECONDS + 1:
        phase = 2 * np.pi * times[-1]
        swing = case.breath_swing * np.sin(case.breath_hz * phase) + case.slow_swing * np.sin(0.095 * phase)
        times.append(times[-1] + 60 / case.beats_per_minute * (1 + swing + 0.01 * rng.standard_normal()))
    return np.round(times, 5)


def render(case: Case, beats: Floats, rng: np.random.Generator) -> Floats:
    """Sum a systolic and a diastolic wave for each beat, in whole counts."""
    age = np.maximum(np.arange(SECONDS * case.rate)[:, None] / case.rate - beats, 1e-9)
    systolic = np.exp(-0.5 * (np.log(age / 0.16) / 0.5) ** 2)
    diastolic = 0.25 * np.exp(-0.5 * ((age - 0.42) / 0.09) ** 2)
    volume = (systolic + diastolic).sum(axis=1) + 0.003 * rng.standard_normal(len(age))
    return np.asarray(np.round(case.level + case.depth * volume))


def measure(beats: Floats, rate: int) -> dict[str, float]:
    hrv = nk.hrv_time(np.round(beats * rate).astype(int), sampling_rate=rate).iloc[0]
    intervals, times = np.diff(beats), beats[1:]
    trend = np.polyval(np.polyfit(times, intervals, 1), times)
    power = signal.lombscargle(times, intervals - trend, 2 * np.pi * FREQUENCIES)
    peak_hz = FREQUENCIES[np.argmax(power[FREQUENCIES < 0.26])]
    return {
        "rmssd": hrv["HRV_RMSSD"],
        "sdnn": hrv["HRV_SDNN"],
        # NeuroKit2 divides by the number of intervals, and we by the number of differences.
        "pnn50": hrv["HRV_pNN50"] * len(intervals) / (len(intervals) - 1),
        "lf_hf_ratio": power[FREQUENCIES < 0.15].sum() / power[FREQUENCIES > 0.15].sum(),
        "hrv_coherence": power[np.abs(FREQUENCIES - peak_hz) < 0.016].sum() / power.sum(),
    }


def measure_samples(case: Case, samples: Floats) -> dict[str, float]:
    pleth = signal.resample_poly(np.sign(case.depth) * (samples - samples.mean()), FINE_RATE // case.rate, 1)
    cleaned = nk.ppg_clean(pleth, sampling_rate=FINE_RATE)
    peaks = nk.ppg_findpeaks(cleaned, sampling_rate=FINE_RATE)["PPG_Peaks"] / FINE_RATE
    return measure(peaks, FINE_RATE) | {"hr": 60 / np.diff(peaks[peaks > SECONDS - 10]).mean()}


def reference(case: Case, rng: np.random.Generator) -> dict[str, object]:
    beats = beat_times(case, rng)
    samples = render(case, beats, rng)
    beats = beats[(beats > 0) & (beats < SECONDS)]
    return {
        "name": case.name,
        "rate": case.rate,
        "from_beats": measure(beats, 100_000),
        "from_samples": measure_samples(case, samples),
        "beats": beats.tolist(),
        "samples": samples.astype(int).tolist(),
    }


def main() -> None:
    rng = np.random.default_rng(1)
    rows = [json.dumps(reference(case, rng), separators=(",", ":")) for case in CASES]
    OUTPUT.write_text("[\n" + ",\n".join(rows) + "\n]\n")


if __name__ == "__main__":
    main()
