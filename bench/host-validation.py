#!/usr/bin/env python3
"""Compares predictions for the host target with rates measured on this machine.

None of the programs here took part in fitting. Each profile's thread count is the
number of threads that its predictions are measured with. See docs/measuring.md.
"""

import argparse
import json
import random
import statistics
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VELA = ROOT / "build/bin/vela"
PACKETS = 2_000_000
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


def run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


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
            program = folder / f"mix{flows}-{skew}-{index}.c"
            write_mix(program, chance)
            yield Case("mixes", program, flows, skew)


def compare(case: Case, profiles: list[str], folder: Path) -> Iterator[tuple[int, float, float]]:
    """Gives the threads, the predicted rate and the measured rate."""
    capture = folder / f"{case.flows}-{case.skew}.pcap"
    if not capture.exists():
        run(ROOT / "build/bin/vela-traffic", "--packets", PACKETS, "--flows", case.flows,
            "--zipf", case.skew, "-o", capture)
    run(VELA, "profile", case.program, "--trace", capture, "-o", folder / "workload.json")
    for profile in profiles:
        plan = json.loads(run(VELA, "compile", case.program, "--target", profile, "--json",
                              "--workload", folder / "workload.json", "-o", folder / "nf"))
        run("make", "-s", "-B", "-C", folder / "nf")
        measured = float(run(folder / "nf/nf", capture, plan["threads"], 600))
        yield plan["threads"], plan["throughput_mpps"], measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", nargs="+", help="fitted on this machine")
    parser.add_argument("--seed", type=int, default=1, help="of the random mixes")
    options = parser.parse_args()
    errors: dict[str, list[float]] = defaultdict(list)
    print("program\tflows\tskew\tthreads\tpredicted\tmeasured\terror")
    with tempfile.TemporaryDirectory() as name:
        for case in list_cases(Path(name), options.seed):
            for threads, predicted, measured in compare(case, options.profiles, Path(name)):
                error = predicted / measured - 1
                print(f"{case.program.stem}\t{case.flows}\t{case.skew}\t{threads}\t"
                      f"{predicted:.1f}\t{measured:.1f}\t{error:+.0%}", flush=True)
                for group in ("all", f"{case.kind}, {threads} thread(s)"):
                    errors[group].append(abs(error))
    for group, sizes in sorted(errors.items()):
        print(f"{group}: {len(sizes)} cases, mean error {statistics.mean(sizes):.1%}, "
              f"worst {max(sizes):.0%}")


if __name__ == "__main__":
    main()
