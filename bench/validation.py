#!/usr/bin/env python3
"""Prints the validation table of docs/model.md, after each comparison that it sums up.

Parts whose inputs are not given are left out. All of them take about half an hour.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from validation_host import check_host
from validation_paper import check_paper
from validation_simulation import check_agreement, measure_simulator
from validation_table import Row, print_table
from validation_xdp import check_curves, check_programs

PARTS = ("programs", "curves", "paper", "agreement", "speed", "host")


def check(part: str, options: argparse.Namespace, scratch: Path) -> list[Row]:
    if part == "programs" and options.measurements and options.objects:
        rows = check_programs(options.measurements, options.objects, scratch)
        if options.xdp_profile:
            shutil.copy(scratch / "agilio-cx-xdp.json", options.xdp_profile)
        return rows
    if part == "curves" and options.measurements:
        return check_curves(options.measurements, scratch)
    if part == "paper":
        return check_paper(scratch, options.calibrate)
    if part == "agreement":
        return check_agreement(scratch)
    if part == "host":
        return check_host(scratch, options.seed, options.turns)
    if part == "speed":
        measure_simulator(scratch)
    else:
        print(f"Left out: {part}")
    return []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part; may be repeated")
    parser.add_argument("--measurements", type=Path, help="the folder of the rates of Krude et al., as CSV files")
    parser.add_argument("--objects", type=Path, help="the folder of their PROGRAM.bpf.o files")
    parser.add_argument("--xdp-profile", type=Path, help="write the profile that is fitted to those programs here")
    parser.add_argument("--calibrate", action="store_true", help="also print the parameters that the paper's rates give")
    parser.add_argument("--seed", type=int, default=1, help="of the host's random programs")
    parser.add_argument("--turns", type=int, default=8, choices=range(2, 100), metavar="N", help="of the host's runs")
    parser.add_argument("-o", type=Path, help="keep the captures, profiles and programs here")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = options.o or Path(temporary)
        scratch.mkdir(exist_ok=True)
        for part in options.only or PARTS:
            for row in check(part, options, scratch):
                rows.append(row)
                print(row.name, *(own.describe() for own in row.comparisons), sep="\n  ", flush=True)
    print_table(rows)


if __name__ == "__main__":
    main()
