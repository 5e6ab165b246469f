"""Time and memory of `gisdistrict inspect` on a town, and on ten copies of it side by side.

    python tests/benchmarks/reading.py TOWN.shp

Exits with 1 if the town takes over 20 s or 1 GB, or the copies take over twelve times its time or memory.
Time is the process's processor time, which other work on the machine disturbs less than the clock's.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import pandas as pd
import psutil

COPIES = 10
MAX_SECONDS, MAX_MB, MAX_RATIO = 20.0, 1000.0, 12.0


def inspect(path: Path) -> tuple[float, float]:
    """Processor seconds and peak MB."""
    command = [sys.executable, "-c", "from gisdistrict.cli import main; main()", "inspect", str(path), "--json"]
    seconds, peak_mb, start = 0.0, 0.0, time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                seconds, peak_mb = sum(process.cpu_times()[:2]), max(peak_mb, process.memory_info().rss / 1e6)
            except psutil.Error:
                break
            time.sleep(0.02)
        if process.wait():
            sys.exit(f"inspect failed on {path}")
        output.seek(0)
        count = json.load(output)["buildings"]
    print(
        f"{count:>8,} buildings {seconds:6.1f} s ({time.perf_counter() - start:.1f} s by the clock) {peak_mb:6.0f} MB"
    )
    return seconds, peak_mb


def main(town: Path) -> int:
    buildings = gpd.read_file(town)
    west, south, east, north = buildings.total_bounds
    copies = []
    for number in range(COPIES):
        shift = (1.02 * (east - west) * (number % 4), 1.02 * (north - south) * (number // 4))
        copy = buildings.set_geometry(buildings.translate(*shift))
        for name in copy.columns.drop("geometry"):
            if copy[name].is_unique:
                copy[name] = copy[name].astype(str) + f"/{number}"
        copies.append(copy)
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(copies, ignore_index=True).to_file(Path(folder) / "copies.shp")
        del copies
        (seconds, mb), (more_seconds, more_mb) = inspect(town), inspect(Path(folder) / "copies.shp")
    print(
        f"{COPIES} times the footprints take {more_seconds / seconds:.1f} times the time, {more_mb / mb:.1f} the memory"
    )
    return int(seconds > MAX_SECONDS or mb > MAX_MB or max(more_seconds / seconds, more_mb / mb) > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
