"""Publish streams through the real liblsl until stdin closes.

Usage: lsl_outlet.py STREAMS, a JSON list of what internal/lsl/lsltest calls a Stream.
Sample n of channel c is (7n + 13c) mod 101 - 50. A stream without a rate sends a marker
at every 64th sample of the first stream: its text, then that sample's number.
"""

import json
import select
import sys
import time
from typing import Any

import pylsl

MARKER_EVERY = 64


class Stream:
    def __init__(self, spec: dict[str, Any]) -> None:
        self.spec = spec
        self.sent = 0
        channels = spec["Channels"]
        info = pylsl.StreamInfo(
            spec["Name"], spec["Type"], len(channels), spec["Rate"], spec["Format"], spec["SourceID"]
        )
        described = info.desc().append_child("channels")
        for channel in channels:
            entry = described.append_child("channel")
            for key, value in channel.items():
                entry.append_child_value(key.lower(), value)
        self.outlet = pylsl.StreamOutlet(info)

    def values(self, number: int) -> list[int] | list[str]:
        if not self.spec["Rate"]:
            return [f"{self.spec['Text']}{number * MARKER_EVERY}"]
        values = [(7 * number + 13 * channel) % 101 - 50 for channel in range(len(self.spec["Channels"]))]
        return [str(value) for value in values] if self.spec["Format"] == "string" else values

    def catch_up(self, start: float, elapsed: float, first_rate: float) -> None:
        rate = self.spec["Rate"] or first_rate / MARKER_EVERY
        due = range(self.sent, int(elapsed * rate))
        self.sent = due.stop
        if self.spec["Chunked"] and due:
            # One stamp for the chunk: liblsl then leaves the others for the inlet to deduce.
            self.outlet.push_chunk([self.values(number) for number in due], start + due[-1] / rate)
            return
        for number in due:
            if not (self.spec["LoseEvery"] and number % self.spec["LoseEvery"] == 0):
                self.outlet.push_sample(self.values(number), start + number / rate)


def main() -> None:
    streams = [Stream(spec) for spec in json.loads(sys.argv[1])]
    start, unix_start = pylsl.local_clock(), time.time()
    print(json.dumps({"UnixStart": unix_start}), flush=True)
    while not select.select([sys.stdin], [], [], 0.04)[0]:
        elapsed = pylsl.local_clock() - start
        for stream in streams:
            stream.catch_up(unix_start if stream.spec["UnixStamps"] else start, elapsed, streams[0].spec["Rate"])


if __name__ == "__main__":
    main()
