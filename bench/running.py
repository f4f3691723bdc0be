"""How benchmarks run the tools and time them."""

import json
import os
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build/bin"
VELA = BIN / "vela"

Item = TypeVar("Item")
Result = TypeVar("Result")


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


def vela_json(*arguments: object) -> dict[str, Any]:
    """Runs vela with --json. Its warnings are in the result, so they are shown only if it fails."""
    process = subprocess.run([str(word) for word in (VELA, *arguments, "--json")], text=True, capture_output=True)
    if process.returncode != 0:
        raise RuntimeError(process.stderr)
    result: dict[str, Any] = json.loads(process.stdout)
    return result


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(function, items))


def generate_traffic(path: Path, *flags: object) -> Path:
    if not path.exists():
        run(BIN / "vela-traffic", *flags, "-o", path)
    return path
