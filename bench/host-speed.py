#!/usr/bin/env python3
"""Measures the examples' host code on one thread, against their XDP sources built natively.

Both are built by Clang at -O2 into the same replay loop, over the same tables, and must give the same packets.
"""

import statistics
import tempfile
from pathlib import Path

from running import BIN, ROOT, VELA, run

TURNS = 15
NATIVE = ROOT / "bench/native"
FLOWS = ["--flows", 100_000]
REQUESTS = ["--memcached", 1, "--keys", 100_000]
EXAMPLES = {"natlb/natlb": FLOWS, "mcrouter/mcrouter": REQUESTS, "service-chain/count_min": REQUESTS,
            "vfp/monitor": FLOWS, "vfp/firewall": FLOWS, "vfp/balancer": FLOWS, "gateway/gateway": FLOWS}


def build(project: Path, name: str, *arguments: object) -> Path:
    run("clang-22", "-O2", "-fno-pie", "-no-pie", "-pthread", "-I", project, project / "replay.c", *arguments,
        "-lpcap", "-o", project / name)
    return project / name


def measure(source: Path, capture: Path, project: Path) -> None:
    run(VELA, "compile", source, "--target", "host", "--trace", capture, "-o", project)
    alone = "-DVELA_SINGLE_THREADED"
    ways: dict[str, list[object]] = {"native": [NATIVE / "xdp.c", f'-DPROGRAM="{source}"', f"-DHANDLER={source.stem}", alone],
            "alone": [project / "nf.c", alone],
            "shared": [project / "nf.c"]}
    digests = {run(build(project, name, *flags, "-include", NATIVE / "digest.h"), capture, 1, 60_000)
               for name, flags in ways.items()}
    if len(digests) != 1:
        raise SystemExit(f"error: the builds of {source.stem} give different packets")
    programs = [build(project, name, *flags) for name, flags in ways.items()]
    turns = [[float(run(program, capture, 1, 200)) for program in programs] for _ in range(TURNS)]
    times = [statistics.median(turn[0] / turn[way] for turn in turns) for way in (1, 2)]
    print(f"{source.stem:12}{statistics.median(turn[0] for turn in turns):12.1f}{times[0]:18.2f}{times[1]:20.2f}")


def main() -> None:
    print("Example     Native Mpps   Time, one thread   Time, thread-safe")
    with tempfile.TemporaryDirectory() as scratch:
        capture = Path(scratch, "traffic.pcap")
        for name, traffic in EXAMPLES.items():
            run(BIN / "vela-traffic", "--packets", 1_000_000, "--zipf", 0.99, *traffic, "-o", capture)
            measure(ROOT / f"examples/{name}.c", capture, Path(scratch, Path(name).name))


if __name__ == "__main__":
    main()
