"""Read EDF+ or BDF+ files with MNE and edfio, and print what each found as JSON, for a Go test to compare."""

import json
import sys
import warnings
from datetime import datetime

import edfio
import mne

EEG_TRANSDUCER = "EEG electrode"


def read(path: str) -> dict[str, object]:
    """Give each library's start time, EEG in µV, and annotations."""
    is_bdf = path.endswith(".bdf")
    file = edfio.read_bdf(path) if is_bdf else edfio.read_edf(path)
    signals = [signal for signal in file.signals if signal.transducer_type == EEG_TRANSDUCER]
    labels = [signal.label for signal in signals]
    raw = (mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf)(path, preload=True, verbose="warning")
    return {
        "edfio": {
            "start": datetime.combine(file.startdate, file.starttime).isoformat(),
            "labels": list(file.labels),
            "rate": signals[0].sampling_frequency,
            "eeg": [signal.data.tolist() for signal in signals],
            "annotations": [{"onset": a.onset, "duration": a.duration or 0, "text": a.text} for a in file.annotations],
        },
        "mne": {
            "start": raw.info["meas_date"].replace(tzinfo=None).isoformat(),
            "labels": raw.ch_names,
            "rate": raw.info["sfreq"],
            "eeg": (raw.get_data(picks=labels) * 1e6).tolist(),
            "annotations": [
                {
                    "onset": a["onset"],
                    "duration": a["duration"],
                    "text": "@@".join([a["description"], *a.get("ch_names", ())]),
                }
                for a in raw.annotations
            ],
        },
    }


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)  # how MNE complains of a file
    warnings.simplefilter("error", UserWarning)  # and edfio
    warnings.filterwarnings("ignore", "Different values in startdate")  # two digits cover only 1985-2084
    print(json.dumps([read(path) for path in sys.argv[1:]]))
