"""Compares the model with the simulation, and measures the simulator itself."""

from pathlib import Path

from running import ROOT, VELA, compare, generate_traffic, in_parallel, vela_json
from validation_table import Comparison, Kind, Row

CARDS = ("agilio-cx", "bluefield3")
EXAMPLES = ROOT / "examples"
CASES = ROOT / "test/Inputs/cases"
NATLB = EXAMPLES / "natlb/natlb.c"


def check_agreement(scratch: Path) -> list[Row]:
    """The contention cases get the traffic that docs/synchronisation.md uses."""
    flows = generate_traffic(scratch / "flows.pcap")
    requests = generate_traffic(scratch / "requests.pcap", "--memcached", 1, "--keys", 1 << 18)
    mixed = generate_traffic(scratch / "mixed.pcap", "--memcached", 0.5, "--keys", 1 << 18)
    steady = generate_traffic(scratch / "steady.pcap", "--packets", 2_000_000, "--flows", 20_000)
    nfs: dict[str, list[object]] = {
        "NATLB": [NATLB, "--trace", flows],
        "NATLB with locks, steered": [NATLB, "--trace", flows, "--sync", "locks", "--steering", "on"],
        "NATLB with locks, unsteered": [NATLB, "--trace", flows, "--sync", "locks", "--steering", "off"],
        "McRouter": [EXAMPLES / "mcrouter/mcrouter.c", "--trace", requests],
        "VFP": [*(EXAMPLES / f"vfp/{name}.c" for name in ("monitor", "firewall", "balancer")), "--trace", flows],
        "Service Chain": [EXAMPLES / "service-chain/count_min.c", NATLB, "--trace", mixed],
    }
    cases: dict[str, list[object]] = {
        path.stem: [path, "--trace", steady, *(("--relax", "all") if path.stem == "sketch-rows" else ())]
        for path in sorted(CASES.glob("contention/*.c"))}
    p4_cases: dict[str, list[object]] = {name: [CASES / f"p4/{name}.json", "--trace", steady]
                                         for name in ("same-index", "narrow-counter", "flowlet", "bloom-rows")}

    def simulate(case: tuple[str, list[object], str]) -> Comparison:
        name, arguments, card = case
        result = vela_json("simulate", *arguments, "--target", card)
        return Comparison(f"{name} on {card}", result["predicted_mpps"], result["throughput_mpps"])

    return [Row(Kind.AGREEMENT, title, in_parallel(simulate, [(*item, card) for item in group.items() for card in CARDS]), "15%")
            for title, group in (("The four NFs, on both cards", nfs), ("The XDP contention cases", cases),
                                 ("The P4 contention cases", p4_cases))]


def measure_simulator(scratch: Path) -> None:
    """The times include planning and compiling."""
    sizes = (500_000, 5_000_000)
    for card in CARDS:
        costs = compare({f"{card}, {size // 1000}k": [VELA, "simulate", NATLB, "--target", card, "--trace",
                                                     generate_traffic(scratch / f"{size}.pcap", "--packets", size)]
                         for size in sizes}, turns=1)
        short, long = costs.values()
        print(f"{card}: {sizes[1] / long.seconds:,.0f} packets a second; "
              f"ten times the packets take {long.peak_mib / short.peak_mib:.2f} times the memory")
