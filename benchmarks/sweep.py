"""A sweep with two workers beside the same sweep with one. The target is 1.6 times the speed.

Run it as `python benchmarks/sweep.py [SOURCE]` on two idle cores. Each figure is the wall time of
the whole command, start-up included, so the two take turns and each keeps its best of three.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dvemu.studies.processes import cores

SOURCE = "topohub:sndlib/germany50"
TARGET = 1.6
TURNS = 3


def timed(source, workers, path):
    command = ["sweep", source, "-o", str(path), "--workers", str(workers)]
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "dvemu", *command], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main(source=SOURCE):
    with tempfile.TemporaryDirectory() as folder:
        paths = {workers: Path(folder, f"{workers}.csv") for workers in (1, 2)}
        turns = [[timed(source, *pair) for pair in paths.items()] for _ in range(TURNS)]
        texts = [path.read_text("utf-8") for path in paths.values()]
    one, two = map(min, zip(*turns, strict=True))
    same, met = texts[0] == texts[1], one / two >= TARGET
    print(f"{source}: {len(texts[0].splitlines()) - 1} runs, {cores()} cores")
    print(f"one worker   {one:6.1f} s")
    print(f"two workers  {two:6.1f} s, and {'the same' if same else 'ANOTHER'} file")
    print(f"ratio        {one / two:6.2f} (target {TARGET}: {'met' if met else 'MISSED'})")
    return 0 if same and met else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
