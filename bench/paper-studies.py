#!/usr/bin/env python3
"""Reproduces the paper's sensitivity studies and its core usage, as predictions.

It writes SVG plots and the figures behind them, and prints how the algorithms compare.
The traffic is generated; docs/placement.md has the settings.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore[import]

from running import BIN, ROOT, VELA, run

EXAMPLES = ROOT / "examples"
NATLB = [EXAMPLES / "natlb/natlb.c"]
SERVICE_CHAIN = [*NATLB, EXAMPLES / "service-chain/count_min.c"]
# Just under what Agilio's MAC accepts.
FULL_LOAD_MPPS = 54
# For 1 KB packets, the line rate of the paper's cards; for small ones, its targets.
LOADS_MPPS = {"agilio-cx": {1024: 4.8, 128: 15}, "bluefield3": {1024: 23.9, 128: 30}}

Plan = dict[str, Any]
Lines = dict[str, list[float]]


def plan(*arguments: object, target: str = "agilio-cx") -> Plan:
    """The paper locks every block. A stored plan brings its own methods."""
    sync = [] if "--plan" in arguments or "--sync" in arguments else ["--sync", "locks"]
    result: Plan = json.loads(run(VELA, "plan", *arguments, "--target", target, *sync, "--json"))
    return result


def sweep(name: str, values: list[float], *arguments: object) -> list[Plan]:
    points: list[Plan] = plan(*arguments, "--sweep", f"{name}={','.join(map(str, values))}")["sweep"]
    return points


def get_splits(result: Plan) -> dict[str, Plan]:
    return {"vela": result} | {baseline["name"]: baseline for baseline in result["baselines"]}


def get_ratios(plans: list[Plan], name: str = "vela") -> list[float]:
    return [100 * get_splits(result)[name]["offloading_ratio"] for result in plans]


class Studies:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.figures: dict[str, object] = {}
        self.sensitivity = Figure(figsize=(11, 7.5), layout="constrained")
        self.sensitivity.suptitle("Predicted for Agilio CX, not measured")

    def capture(self, frame_bytes: int, memcached: int = 0) -> Path:
        path = self.scratch / f"{frame_bytes}-{memcached}.pcap"
        if not path.exists():
            run(BIN / "vela-traffic", "--packets", 500_000, "--memcached", memcached, "--keys", 1 << 18,
                "--frame-bytes", frame_bytes, "-o", path)
        return path

    def get_programs(self, frame_bytes: int) -> dict[str, list[object]]:
        flows, requests = self.capture(frame_bytes), self.capture(frame_bytes, memcached=1)
        layers = [EXAMPLES / f"vfp/{name}.c" for name in ("monitor", "firewall", "balancer")]
        return {
            "NATLB": [*NATLB, "--trace", flows],
            "McRouter": [EXAMPLES / "mcrouter/mcrouter.c", "--trace", requests],
            "VFP": [*layers, "--trace", flows],
            "Service Chain": [*SERVICE_CHAIN, "--trace", f"natlb:{flows}",
                              "--trace", f"count_min:{requests}", "--share", "0.5,0.5"],
        }

    def draw(self, title: str, x_label: str, xs: list[float], lines: Lines) -> Any:
        self.figures[title] = {x_label: xs} | lines
        axes = self.sensitivity.add_subplot(2, 2, len(self.sensitivity.axes) + 1)
        for (name, ys), marker in zip(lines.items(), "os^x"):
            axes.plot(xs, ys, marker=marker, label=name)
        axes.set(title=title, xlabel=x_label, ylabel="Offloaded (%)", ylim=(0, 105))
        axes.legend()
        return axes

    def compare(self, title: str, x_label: str, xs: list[float], plans: list[Plan]) -> Any:
        return self.draw(title, x_label, xs,
                         {name: get_ratios(plans, name) for name in ("vela", "hybrid", "static")})

    def vary_sram(self) -> None:
        sizes: list[float] = [0, 4, 32, 256, 1024, 2048, 4096, 8192]
        plans = sweep("sram", [1024 * size for size in sizes], *NATLB,
                      "--trace", self.capture(60), "--offered-load", FULL_LOAD_MPPS)
        axes = self.compare("Size of fast memory", "SRAM (KiB)", sizes, plans)
        axes.set_xscale("symlog", linthresh=4)
        axes.set_xlim(left=0)

    def vary_load(self) -> None:
        loads: list[float] = [5, 10, 15, 20, 30, 40, 50, 60]
        self.compare("Traffic load", "Offered load (Mpps)", loads,
                     sweep("load", loads, *NATLB, "--trace", self.capture(60)))

    def vary_paths(self) -> None:
        shares: list[float] = [0, 20, 40, 60, 80, 100]
        workload = self.scratch / "paths.json"
        plans = []
        for share in shares:
            rates = {name: {"rate": share / 100, "zipf": 0.5} for name in ("dip_cntr", "min_load")}
            workload.write_text(json.dumps({"version": 1, "zipf": 0.99, "objects": rates}))
            plans.append(plan(*NATLB, "--workload", workload, "--sram", "1M",
                              "--offered-load", FULL_LOAD_MPPS))
        self.compare("Paths within NATLB", "Packets that are balanced (%)", shares, plans)
        self.figures["Paths within NATLB: SRAM by block"] = [
            {", ".join(block["objects"]): block["sram_bytes"] for block in result["blocks"]}
            for result in plans]

    def vary_split(self) -> None:
        shares = [0.1, 0.3, 0.5, 0.7, 0.9]
        common = [*self.get_programs(60)["Service Chain"][:-2], "--sram", "2M",
                  "--offered-load", FULL_LOAD_MPPS]
        stored = self.scratch / "plan.json"
        lines: Lines = {}
        for name, splits in {"planned for 10%": [0.1], "planned for 90%": [0.9],
                             "robust": shares}.items():
            flags = [f"--share={split},{1 - split:.1f}" for split in splits]
            stored.write_text(json.dumps(plan(*common, *flags)))
            plans = sweep("share", shares, *common, "--share=0.5,0.5", "--plan", stored)
            lines[name] = get_ratios(plans)
        lines["hybrid"] = get_ratios(plans, "hybrid")
        self.draw("Split of the Service Chain", "Packets for NATLB (%)",
                  [100 * share for share in shares], lines)

    def count_cores(self) -> Figure:
        figure = Figure(figsize=(11, 7.5), layout="constrained")
        figure.suptitle("Predicted, not measured; a label gives the packets that are dropped")
        cases = [(card, size, load) for card, loads in LOADS_MPPS.items()
                 for size, load in loads.items()]
        for axes, (card, size, load) in zip(figure.subplots(2, 2).flat, cases):
            splits = {name: get_splits(plan(*arguments, "--offered-load", load, target=card))
                      for name, arguments in self.get_programs(size).items()}
            title = f"{card}, {size} B at {load} Mpps"
            for index, way in enumerate(("host-only", "static", "hybrid", "vela")):
                own = [split[way] for split in splits.values()]
                cores = [split["host_cores"] for split in own]
                drops = [split["dropped"] for split in own]
                bars = axes.bar([at + (index - 1.5) / 5 for at in range(len(own))], cores, 0.2, label=way)
                axes.bar_label(bars, [f"{drop:.0%}" if drop > 0.005 else "" for drop in drops])
                self.figures[f"{title}: {way}"] = dict(zip(splits, zip(cores, drops)))
            axes.set(title=title, ylabel="Host cores", xticks=range(len(splits)), xticklabels=splits)
            axes.legend()
        return figure

    def compare_algorithms(self) -> None:
        print("program\tcard\tsram\tstatic\tglobal-ordering\tbest\tgain")
        for name, arguments in self.get_programs(60).items():
            for card, sram in [(card, sram) for card in LOADS_MPPS for sram in ("1M", "2M", "4M")]:
                rates = [plan(*arguments, "--sram", sram, "--algorithm", algorithm,
                              target=card)["throughput_mpps"]
                         for algorithm in ("static", "global-ordering", "best")]
                print(name, card, sram, *(f"{rate:.2f}" for rate in rates),
                      f"{rates[2] / rates[1] - 1:+.1%}", sep="\t")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", type=Path, default=ROOT / "out/studies", help="the folder to write")
    folder = parser.parse_args().o
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        studies = Studies(Path(scratch))
        for study in (studies.vary_sram, studies.vary_load, studies.vary_paths, studies.vary_split):
            study()
        studies.sensitivity.savefig(folder / "sensitivity.svg")
        studies.count_cores().savefig(folder / "cores.svg")
        studies.compare_algorithms()
    (folder / "figures.json").write_text(json.dumps(studies.figures, indent=1))


if __name__ == "__main__":
    main()
