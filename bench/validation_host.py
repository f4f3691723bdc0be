"""Measures this machine, fits a profile, and compares its predictions with measured rates.

None of the compared programs takes part in the fit. A shared machine changes its speed from
second to second, so the microbenchmarks and the programs take turns, and each figure is that of
its turns' mean time for a packet. A median would flip between the machine's fast and slow states.
"""

import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from running import ROOT, VELA, generate_traffic, in_parallel, run, vela_json
from validation_table import Comparison, Kind, Row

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
    flags: tuple[str, ...] = ()
    # By number of threads, one for each turn.
    rates: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    def get_capture(self, folder: Path) -> Path:
        return folder / f"{self.flows}-{self.skew}.pcap"

    def get_build(self, folder: Path) -> Path:
        return folder / f"{self.program.stem}{''.join(self.flags)}-{self.flows}-{self.skew}"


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
        yield Case("examples", ROOT / "examples/natlb/natlb.c", flows, skew, ("--sync", "locks"))
        yield Case("examples", ROOT / "examples/p4/count_min.json", flows, skew)
        for index in range(3):
            program = folder / f"mix{flows}_{skew:.0%}_{index}.c".replace("%", "")
            write_mix(program, chance)
            yield Case("mixes", program, flows, skew)


def build(case: Case, folder: Path) -> None:
    run(VELA, "compile", case.program, *case.flags, "--target", "host", "--threads", max(THREADS),
        "--trace", case.get_capture(folder), "-o", case.get_build(folder))
    run("make", "-s", "-C", case.get_build(folder))


def measure(cases: list[Case], folder: Path, turns: int) -> None:
    """Leaves a profile for each number of threads in the folder."""
    run(VELA, "microbench", "--target", "host", "-o", folder / "sweep")
    samples: dict[int, dict[str, list[float]]] = {threads: defaultdict(list) for threads in THREADS}
    for threads in THREADS * turns:
        header, *lines = run("bash", folder / "sweep/run.sh", THREADS=str(threads), **SWEEP).splitlines()
        for line in lines:
            primitive, mpps = line.rsplit(",", 1)
            samples[threads][primitive].append(float(mpps))
        for case in cases:
            case.rates[threads].append(float(
                run(case.get_build(folder) / "nf", case.get_capture(folder), threads, 200)))
    for threads, own in samples.items():
        (folder / f"{threads}.csv").write_text("\n".join(
            [header, *(f"{primitive},{statistics.harmonic_mean(rates)}" for primitive, rates in own.items())]))
        run(VELA, "fit", folder / f"{threads}.csv", "--threads", threads,
            "--target", ROOT / "profiles/sources/host.json", "-o", folder / f"{threads}.json")


def compare(case: Case, threads: int, folder: Path) -> Comparison:
    plan = vela_json("plan", case.program, "--plan", case.get_build(folder) / "plan.json",
                     "--target", folder / f"{threads}.json", "--trace", case.get_capture(folder))
    return Comparison.of_plan(case.get_build(folder).name, plan, statistics.harmonic_mean(case.rates[threads]))


def check_host(folder: Path, seed: int, turns: int) -> list[Row]:
    cases = list(list_cases(folder, seed))
    for case in cases:
        generate_traffic(case.get_capture(folder), "--packets", PACKETS, "--flows", case.flows, "--zipf", case.skew)
    in_parallel(lambda case: build(case, folder), cases)
    measure(cases, folder, turns)
    noises = [abs(statistics.harmonic_mean(rates[::2]) / statistics.harmonic_mean(rates[1::2]) - 1)
              for case in cases for rates in case.rates.values()]
    print(f"Host: the odd and the even turns disagree by {statistics.mean(noises):.1%}")
    return [Row(Kind.VALIDATION, name, [compare(case, threads, folder) for case in cases], "15%")
            for threads, name in zip(THREADS, ("Host, one thread", "Host, two threads that contend"))]
