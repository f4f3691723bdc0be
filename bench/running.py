"""How benchmarks run the tools and time them."""

import os
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build/bin"
VELA = BIN / "vela"


def run(*command: object, **environment: str) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE, env=os.environ | environment).stdout


@dataclass
class Cost:
    seconds: float
    peak_mib: float


def measure(command: Sequence[object]) -> Cost:
    start = time.monotonic()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), str(command))
    return Cost(time.monotonic() - start, usage.ru_maxrss / 1024)


def compare(commands: Mapping[str, Sequence[object]], turns: int) -> dict[str, Cost]:
    """Prints and gives medians. The commands take turns, so that all meet the same load on the machine."""
    costs: dict[str, list[Cost]] = defaultdict(list)
    for _ in range(turns):
        for name, command in commands.items():
            costs[name].append(measure(command))
    medians = {}
    for name, own in costs.items():
        seconds = [cost.seconds for cost in own]
        medians[name] = Cost(statistics.median(seconds), statistics.median(cost.peak_mib for cost in own))
        print(f"{name:24}{medians[name].seconds:7.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"
              f"{medians[name].peak_mib:6.0f} MiB")
    return medians
