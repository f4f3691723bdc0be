#!/usr/bin/env python3
"""Measures this machine, fits a profile, and compares its predictions with measured rates.

None of the compared programs takes part in the fit. A shared machine drifts, so the
microbenchmarks and the programs take turns, and each figure is the median of its turns.
"""

import argparse
import json
import random
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from running import BIN, ROOT, VELA, run

PACKETS = 2_000_000
THREADS = (1, 2)
SWEEP = {"ONLY": "no-state|-(read|write|update|scatter)-4-|bulk-(read|write)-32-", "TTLS": "1 3 8 32"}
FLOWS_AND_SKEWS = [(1_000, 0.0), (100_000, 0.0), (100_000, 0.99), (1_000_000, 0.6)]
ACCESSES = {
    "read": "seen += *cell;",
    "write": "*cell = hash;",
    "add": "__sync_fetch_and_add(cell, 1);",
}


@dataclass
class Case:
    kind: str
    program: Path
    flows: int
    skew: float
    # By number of threads, one for each turn.
    rates: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    def get_capture(self, folder: Path) -> Path:
        return folder / f"{self.flows}-{self.skew}.pcap"

    def get_build(self, folder: Path) -> Path:
        return folder / f"{self.program.stem}-{self.flows}-{self.skew}"


def write_mix(path: Path, chance: random.Random) -> None:
    """Accesses to arrays of random sizes, at places that the flow decides."""
    arrays, body = "", ""
    for index in range(chance.randint(2, 8)):
        bits = chance.choice([10, 14, 18, 20, 22, 24])
        access = ACCESSES[chance.choice(["read", "read", "write", "add"])]
        arrays += f"__u32 array{index}[1 << {bits}];\n"
        body += (
            f"  hash = (hash + seen) * {chance.getrandbits(32) | 1}u;\n"
            f"  cell = &array{index}[hash >> {32 - bits}];\n  {access}\n"
        )
    path.write_text(
        f"#include <linux/bpf.h>\n{arrays}"
        "int mix(struct xdp_md *context) {\n"
        "  if (context->data + 30 > context->data_end) return XDP_PASS;\n"
        "  __u32 hash = *(__u32 *)(long)(context->data + 26), seen = 0, *cell;\n"
        f"{body}  return seen ? XDP_DROP : XDP_TX;\n}}\n"
    )


def list_cases(folder: Path, seed: int) -> Iterator[Case]:
    chance = random.Random(seed)
    for flows, skew in FLOWS_AND_SKEWS:
        yield Case("examples", ROOT / "examples/natlb/natlb.c", flows, skew)
        yield Case("examples", ROOT / "examples/p4/count_min.json", flows, skew)
        for index in range(3):
            program = folder / f"mix{flows}_{skew:.0%}_{index}.c".replace("%", "")
            write_mix(program, chance)
            yield Case("mixes", program, flows, skew)


def build(case: Case, folder: Path) -> None:
    capture = case.get_capture(folder)
    if not capture.exists():
        run(BIN / "vela-traffic", "--packets", PACKETS, "--flows", case.flows,
            "--zipf", case.skew, "-o", capture)
    run(VELA, "compile", case.program, "--target", "host", "--trace", capture,
        "-o", case.get_build(folder))
    run("make", "-s", "-C", case.get_build(folder))


def measure(cases: list[Case], folder: Path, turns: int) -> None:
    """Leaves a profile for each number of threads in the folder."""
    run(VELA, "microbench", "--target", "host", "-o", folder / "sweep")
    for threads in THREADS:
        rows: list[str] = []
        for _ in range(turns):
            lines = run("bash", folder / "sweep/run.sh", THREADS=str(threads), **SWEEP)
            rows += lines.splitlines(keepends=True)[bool(rows):]
            for case in cases:
                case.rates[threads].append(float(
                    run(case.get_build(folder) / "nf", case.get_capture(folder), threads, 300)))
        (folder / f"{threads}.csv").write_text("".join(rows))
        run(VELA, "fit", folder / f"{threads}.csv", "--threads", threads,
            "--target", ROOT / "profiles/sources/host.json", "-o", folder / f"{threads}.json")


def report(cases: list[Case], folder: Path) -> None:
    errors: dict[str, list[tuple[float, float]]] = defaultdict(list)
    print("program\tflows\tskew\tthreads\tpredicted\tmeasured\terror\tturns")
    for case in cases:
        for threads, rates in case.rates.items():
            predicted = json.loads(run(
                VELA, "plan", case.program, "--target", folder / f"{threads}.json", "--json",
                "--trace", case.get_capture(folder)))["throughput_mpps"]
            measured = statistics.median(rates)
            error = predicted / measured - 1
            # What remains if one half of the turns is the prediction for the other.
            noise = statistics.median(rates[::2]) / statistics.median(rates[1::2]) - 1
            print(f"{case.program.stem}\t{case.flows}\t{case.skew}\t{threads}\t{predicted:.1f}\t"
                  f"{measured:.1f}\t{error:+.0%}\t{' '.join(f'{rate:.1f}' for rate in rates)}")
            for group in ("all", f"{case.kind}, {threads} thread(s)"):
                errors[group].append((abs(error), abs(noise)))
    for group, pairs in sorted(errors.items()):
        sizes, noises = zip(*pairs)
        print(f"{group}: {len(sizes)} cases, mean error {statistics.mean(sizes):.1%}, "
              f"worst {max(sizes):.0%}; measurements disagree by {statistics.mean(noises):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the random mixes")
    parser.add_argument("--turns", type=int, default=5, choices=range(2, 100), metavar="N")
    parser.add_argument("-o", type=Path, help="keep the samples, profiles and programs here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.o or Path(temporary)
        folder.mkdir(exist_ok=True)
        cases = list(list_cases(folder, options.seed))
        for case in cases:
            build(case, folder)
        measure(cases, folder, options.turns)
        report(cases, folder)


if __name__ == "__main__":
    main()
