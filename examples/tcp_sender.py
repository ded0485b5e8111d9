"""Send a made-up signal to skilld, as a pattern for a bridge of your own.

    skill connect tcp:9000
    python3 tcp_sender.py 9000

docs/devices/tcp.md describes the framing. Only the standard library is needed.
"""

import argparse
import itertools
import json
import math
import random
import socket
import struct
import sys
import time

RATE = 256
CHANNELS = ["TP9", "AF7", "AF8", "TP10"]
FRAME = 16  # samples


def connect(port: int) -> socket.socket:
    """Send the header, and wait until skilld is ready to record."""
    connection = socket.create_connection(("127.0.0.1", port), timeout=30)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    header = {"protocol": "skill-eeg/1", "name": "Example sender", "rate": RATE, "channels": CHANNELS, "unit": "uV"}
    connection.sendall(json.dumps(header).encode() + b"\n")
    with connection.makefile("rb") as replies:
        reply = json.loads(replies.readline() or '{"ok": false, "error": "it hung up"}')
    if not reply["ok"]:
        raise ConnectionError(reply["error"])
    return connection


def send_samples(connection: socket.socket, first: int, samples: list[list[float]]) -> None:
    """Send consecutive samples, each a value for every channel. `first` numbers the first of them."""
    values = [value for sample in samples for value in sample]
    connection.sendall(struct.pack(f"<4sIq{len(values)}f", b"DATA", len(samples), first, *values))


def send_marker(connection: socket.socket, sample: int, text: str) -> None:
    """Pin a text to a sample, or to this moment if `sample` is -1."""
    encoded = text.encode()
    connection.sendall(struct.pack("<4sIq", b"MARK", len(encoded), sample) + encoded)


def measure(number: int) -> list[float]:
    """Stand in for an amplifier: 10 Hz alpha in noise."""
    return [20 * math.sin(2 * math.pi * 10 * number / RATE) + random.gauss(0, 5) for _ in CHANNELS]


def stream(connection: socket.socket) -> None:
    start = time.monotonic()
    for first in itertools.count(0, FRAME):
        time.sleep(max(0, start + (first + FRAME) / RATE - time.monotonic()))
        send_samples(connection, first, [measure(first + i) for i in range(FRAME)])
        if first % RATE == 0:
            send_marker(connection, first, f"second {first // RATE}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Send a made-up signal to skilld until Ctrl-C.")
    parser.add_argument("port", type=int, help="the PORT of `skill connect tcp:PORT`")
    port = parser.parse_args().port
    try:
        with connect(port) as connection:
            stream(connection)
    except ConnectionRefusedError:
        sys.exit(f"Nothing listens on port {port}. First run: skill connect tcp:{port}")
    except OSError as error:
        sys.exit(f"Cannot send to skilld: {error}")
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
