"""Read one stream through the real liblsl until stdin closes.

Usage: lsl_inlet.py PREDICATE. Prints lines of JSON: the stream's description once it is
subscribed to, and then each sample with its stamp. NaN is printed as null.
"""

import json
import math
import select
import sys
from typing import Any

import pylsl

PATIENCE = 60.0  # seconds
FORMATS = ["undefined", "float32", "double64", "string", "int32", "int16", "int8", "int64"]


def describe(inlet: pylsl.StreamInlet) -> dict[str, Any]:
    info = inlet.info(PATIENCE)
    channels = []
    channel = info.desc().child("channels").child("channel")
    while not channel.empty():
        channels.append({key: channel.child_value(key) for key in ("label", "unit", "type")})
        channel = channel.next_sibling()
    return {
        "Name": info.name(),
        "Type": info.type(),
        "SourceID": info.source_id(),
        "ChannelCount": info.channel_count(),
        "Rate": info.nominal_srate(),
        "Format": FORMATS[info.channel_format()],
        "Channels": channels,
        "Correction": inlet.time_correction(PATIENCE),
    }


def main() -> None:
    found = pylsl.resolve_bypred(sys.argv[1], 1, PATIENCE)
    if not found:
        sys.exit(f"no stream matches {sys.argv[1]}")
    inlet = pylsl.StreamInlet(found[0], recover=True)
    description = describe(inlet)
    inlet.open_stream(PATIENCE)
    print(json.dumps(description), flush=True)
    while not select.select([sys.stdin], [], [], 0)[0]:
        sample, stamp = inlet.pull_sample(0.05)
        if sample is not None:
            values = [None if isinstance(value, float) and math.isnan(value) else value for value in sample]
            print(json.dumps({"Stamp": stamp, "Values": values}), flush=True)


if __name__ == "__main__":
    main()
