"""Parse generated Mind Monitor nights beside pandas.read_csv, and import them with the built programs.

Usage: import_speed.py [HOURS...], by default 1 and 10. Ten hours need 5 GB in the temporary folder.
Times are processor time. pandas reads in chunks, since ten hours would take it gigabytes. It is timed on
every column, and on just those that we convert; neither parses the timestamps, which we do.
The exit code is 1 if we are not twice as fast as plain read_csv, if skilld and skill together pass 200 MB,
or if an hour of the longest file costs over 1.3 times an hour of the shortest.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RATE = 256
TARGET_SPEED = 2
MAX_MEGABYTES = 200
MAX_GROWTH = 1.3
CONVERTED = ("TimeStamp", "RAW_", "Accelerometer_", "Gyro_", "PPG_", "Elements")


@dataclass
class Usage:
    seconds: float
    megabytes: float


def finish(process: subprocess.Popen[bytes]) -> Usage:
    """Wait for a process, and give its processor time and peak resident memory."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def run(*command: str | Path) -> tuple[bytes, Usage]:
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        return process.stdout.read(), finish(process)


def time_pandas(file: Path, every_column: bool) -> float:
    import pandas  # in a child only: a process that we start counts our memory in its peak

    columns = None if every_column else lambda name: name.startswith(CONVERTED)
    start = time.process_time()
    for _ in pandas.read_csv(file, usecols=columns, chunksize=100_000, dtype={"Elements": str}):
        pass
    return time.process_time() - start


def import_file(programs: Path, file: Path, samples: int) -> tuple[Usage, Usage]:
    """Give what skilld and skill used, from the daemon's start to its end."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["SKILL_HOME"] = home
        command = [str(programs / "skilld"), "run", "--source", "none", "--port", "0", "--no-mdns"]
        daemon = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            while subprocess.run([programs / "skill", "status"], capture_output=True, check=False).returncode != 0:
                if daemon.poll() is not None:
                    raise RuntimeError("skilld did not start")
                time.sleep(0.1)
            output, client = run(programs / "skill", "import", "--json", "--tz", "UTC", file)
        finally:
            daemon.terminate()
        reply = json.loads(output)
        used = finish(daemon)
        if (reply["samples"], reply["n_epochs"]) != (samples, samples // (5 * RATE)):
            raise RuntimeError(f"the import is incomplete: {reply}")
        return used, client


def measure(programs: Path, hours: float) -> tuple[bool, float, float]:
    """Print a row. Give whether it meets the targets, and the seconds for an hour of parsing and of importing."""
    file, samples = programs / "night.csv", round(hours * 3600 * RATE)
    with file.open("wb") as out:
        subprocess.run([programs / "mindmonitor", "write", str(hours)], stdout=out, check=True)
    output, parse = run(programs / "mindmonitor", "parse", file)
    if int(output) != samples:
        raise RuntimeError(f"{int(output)} samples were parsed, of {samples}")
    with multiprocessing.Pool(1) as pool:
        whole, chosen = pool.starmap(time_pandas, [(file, True), (file, False)])
    daemon, client = import_file(programs, file, samples)
    seconds = daemon.seconds + client.seconds
    print(
        f"{hours:4g} h {file.stat().st_size / 1e9:5.2f} GB  parse {parse.seconds:5.2f} s"
        f"  read_csv {whole:5.1f} s ({whole / parse.seconds:.1f} x)"
        f"  with usecols {chosen:5.1f} s ({chosen / parse.seconds:.1f} x)"
        f"  import {seconds:5.1f} s  skilld {daemon.megabytes:.0f} MB  skill {client.megabytes:.0f} MB",
        flush=True,
    )
    met = whole / parse.seconds >= TARGET_SPEED and daemon.megabytes + client.megabytes < MAX_MEGABYTES
    return met, parse.seconds / hours, seconds / hours


def main() -> int:
    lengths = sorted(float(hours) for hours in sys.argv[1:]) or [1, 10]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["go", "build", "-o", folder, "./cmd/...", "./bench/mindmonitor"], cwd=ROOT, check=True)
        met, parsing, importing = zip(*(measure(Path(folder), hours) for hours in lengths), strict=True)
    growth = parsing[-1] / parsing[0], importing[-1] / importing[0]
    print(f"An hour of the longest over an hour of the shortest: parse {growth[0]:.2f}, import {growth[1]:.2f}")
    return 0 if all(met) and max(growth) <= MAX_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
