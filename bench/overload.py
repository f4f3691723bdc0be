#!/usr/bin/env python3
"""Steps NATLB's load above the software NIC's capacity and back, with and without mitigation.

With --quiet-minutes it instead offers no load and then a light one, and looks for alarms.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure  # type: ignore[import]

from running import BIN, ROOT
from software_nic import Card, Status, count_drops, run_vela

THREADS, SERVICE_NS = 2, 100_000
CAPACITY = THREADS * 10**9 // SERVICE_NS
# Seconds, and the load as a share of the capacity.
STEPS = [(2, 0.4), (5, 2.0), (5, 0.4)]


@contextmanager
def start(scratch: Path, *flags: object) -> Iterator[Card]:
    path = scratch / "socket"
    with run_vela(path, BIN / "vela", "run", ROOT / "examples/natlb/natlb.c", "-DPER_GROUP",
                  "--trace", scratch / "traffic.pcap", "--loop", "--rate", 0, "--fallback", "--socket", path,
                  "--threads", THREADS, "--service-time", SERVICE_NS, *flags) as card:
        card.await_fallback()
        yield card


def step_load(card: Card) -> list[Status]:
    seen = []
    for seconds, share in STEPS:
        card.run("rate", int(share * CAPACITY))
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            seen.append(card.status())
            time.sleep(0.1)
    return seen


def compare(scratch: Path, plot: Path) -> None:
    figure = Figure(figsize=(8, 8), layout="constrained")
    figure.suptitle("NATLB on a throttled software NIC, offered twice its capacity from 2 s to 7 s")
    all_axes = figure.subplots(3, sharex=True)
    ways: dict[str, list[str]] = {"with mitigation": [], "without": ["--no-mitigation"]}
    for name, flags in ways.items():
        with start(scratch, *flags) as card:
            seen = step_load(card)
        rows: list[tuple[float, ...]] = []
        for before, after in zip(seen, seen[1:]):
            loads = [new - old for old, new in zip(before["loads"], after["loads"])]
            packets = max(after["packets"] - before["packets"], 1)
            rows.append(((after["time_ns"] - seen[0]["time_ns"]) / 1e9,
                         (after["idle_ns"] - before["idle_ns"]) / packets / 1000,
                         100 * sum(loads[shard] for shard in after["redirected"]) / max(sum(loads), 1),
                         (count_drops(after) - count_drops(before)) * 1e9 / (after["time_ns"] - before["time_ns"])))
        times, *columns = ([row[column] for row in rows] for column in range(4))
        for axes, column in zip(all_axes, columns):
            axes.plot(times, column, label=name)
        last = max((row[0] for row in rows if row[3] > 0), default=STEPS[0][0]) - STEPS[0][0]
        print(f"{name}: {count_drops(seen[-1])} drops, the last {last:.2f} s after the step; at most "
              f"{max(columns[1]):.0f}% redirected, and {len(seen[-1]['redirected'])} shards at the end")
    for axes, label in zip(all_axes, ("Idle µs for each packet", "Redirected (%)", "Drops a second")):
        axes.set(ylabel=label)
    all_axes[0].set_yscale("log")
    all_axes[0].legend()
    all_axes[-1].set(xlabel="Seconds")
    plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(plot)


def stay_quiet(scratch: Path, minutes: float) -> None:
    events = scratch / "events"
    with start(scratch, "--events", events) as card:
        processes = card.list_children() | {"vela": card.owner.pid}
        for share in (0, 0.3, 0.3, 0.3, 0.3):
            card.run("rate", int(share * CAPACITY))
            time.sleep(60 * minutes / 5)
            pages = {name: Path(f"/proc/{pid}/statm").read_text().split()[1] for name, pid in processes.items()}
            print(f"at {share:.0%} load, resident pages:", pages, flush=True)
    alarms = sum(json.loads(line)["event"] == "overload" for line in events.read_text().splitlines())
    print(f"{alarms} alarms")
    sys.exit(alarms > 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", type=Path, default=ROOT / "out/overload.svg", help="the plot to write")
    parser.add_argument("--quiet-minutes", type=float)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        subprocess.run([BIN / "vela-traffic", "--packets", "100000", "--flows", "20000",
                        "-o", scratch / "traffic.pcap"], check=True)
        if options.quiet_minutes:
            stay_quiet(scratch, options.quiet_minutes)
        compare(scratch, options.o)


if __name__ == "__main__":
    main()
