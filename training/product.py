"""Measures recordings with the built programs, so that figures describe what ships."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parent.parent / "bin"
FIRST_START = 1_700_000_000
BREAK_S = 3600
START_TIMEOUT_S = 30


@dataclass
class Product:
    """A running daemon with a data folder of its own."""

    programs: Path
    home: Path
    next_start: int = FIRST_START

    def add(self, path: Path) -> tuple[int, int] | None:
        """Import a file after those before it, and return its range in Unix seconds, or None if it made no epoch."""
        start = self.next_start
        reply = json.loads(self.skill("import", path, "--start", start, "--json"))
        self.next_start = reply["end_utc"] + BREAK_S
        return (start, reply["end_utc"]) if reply["n_epochs"] else None

    def skill(self, *arguments: object) -> str:
        """Run the client and return what it prints."""
        command = [str(part) for part in (self.programs / "skill", *arguments)]
        result = subprocess.run(command, env=self.environment(), capture_output=True, text=True, check=False)
        if result.returncode != 0:
            raise RuntimeError(f"{' '.join(command)}: {result.stderr}{result.stdout}")
        return result.stdout

    def environment(self) -> dict[str, str]:
        return os.environ | {"SKILL_HOME": str(self.home)}


@contextmanager
def running_product(programs: Path) -> Iterator[Product]:
    """Start the daemon on a throw-away folder, and stop it afterwards."""
    with tempfile.TemporaryDirectory() as home:
        product = Product(programs.resolve(), Path(home))
        command = [str(product.programs / "skilld"), "run", "--source", "none", "--port", "0", "--no-mdns"]
        with subprocess.Popen(command, env=product.environment(), stdout=subprocess.DEVNULL) as daemon:
            try:
                _await_answer(product, daemon)
                yield product
            finally:
                daemon.terminate()


def _await_answer(product: Product, daemon: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + START_TIMEOUT_S
    while True:
        try:
            product.skill("status", "--json")
            return
        except RuntimeError:
            if daemon.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.1)
