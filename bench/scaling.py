#!/usr/bin/env python3
"""Measures how the contention cases scale from one thread to two, in Mpps.

Each runs as Vela's host code with `--sync best` and with `--sync locks`, and as BPF in the kernel. Two also have
hand-tuned versions. All go through one harness, copy each frame before they handle it, and must give the same verdicts.
"""

import argparse
import json
import re
import statistics
import struct
import subprocess
import sysconfig
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from running import BIN, ROOT, run

SOURCES = ROOT / "bench/scaling"
PROGRAMS = {source.stem: source
            for source in [SOURCES / "stateless.c", *sorted(ROOT.glob("test/Inputs/cases/contention/*.c"))]}
RELAXED = {"sketch-rows"}
TRAFFIC = ["--packets", 2_000_000, "--flows", 20_000, "--zipf", 0.99]
VARIANTS = ["best", "locks", "hand-tuned", "kernel"]
THREADS = [1, 2]
MILLISECONDS = 200
COMPILER = ["clang-22", "-O2", "-fno-pie", "-pthread"]
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
# This is the status with which an engine says that it cannot run here; see engine.h.
EXIT_UNAVAILABLE = 77
NAME_WIDTH, CELL_WIDTH = 16, 7


@dataclass
class Setup:
    binaries: Path
    capture: Path
    profile: Path
    deal: str

    def replay(self, program: Path, threads: int, milliseconds: int) -> list[str]:
        return run(program, self.capture, threads, self.deal, milliseconds).splitlines()

    def run_once(self, program: Path, threads: int) -> list[str]:
        """Returns a digest of the verdicts on the capture, followed by a hand-tuned program's state."""
        return self.replay(program, threads, 0)


def link(program: Path, *arguments: object) -> Path:
    run(*COMPILER, *WARNINGS, "-no-pie", SOURCES / "harness.c", *arguments, "-o", program)
    return program


def build_generated(setup: Setup, source: Path, project: Path, *flags: str) -> Path:
    run(setup.binaries / "vela", "compile", source, "--target", setup.profile, "--trace", setup.capture,
        *flags, "-o", project)
    run(*COMPILER, "-c", project / "nf.c", "-o", project / "nf.o")
    return link(project / "nf", "-I", project, SOURCES / "host.c", project / "nf.o")


def build_for_kernel(source: Path, directory: Path) -> Path:
    [handler] = re.findall(r'SEC\("xdp"\)\s+int\s+(\w+)', source.read_text())
    loop = directory / "loop.bpf.o"
    run("clang-22", "--target=bpfel", "-mcpu=v3", "-O2", "-g", "-fno-strict-aliasing", *WARNINGS,
        "-idirafter", f"/usr/include/{sysconfig.get_config_var('MULTIARCH')}",
        f'-DPROGRAM="{source}"', f"-DHANDLER={handler}", "-c", SOURCES / "loop.bpf.c", "-o", loop)
    return link(directory / "kernel", f'-DOBJECT="{loop}"', SOURCES / "kernel.c", "-lbpf")


def build(setup: Setup, source: Path, directory: Path) -> dict[str, Path]:
    directory.mkdir()
    relax = ["--relax", "all"] if source.stem in RELAXED else []
    programs = {"best": build_generated(setup, source, directory / "best", *relax),
                "locks": build_generated(setup, source, directory / "locks", "--sync", "locks"),
                "kernel": build_for_kernel(source, directory)}
    tuned = SOURCES / "tuned" / source.name
    if tuned.exists():
        programs["hand-tuned"] = link(directory / "tuned", "-I", directory / "best", SOURCES / "host.c", tuned)
    return programs


def check_verdicts(setup: Setup, name: str, programs: dict[str, Path]) -> dict[str, Path]:
    """Compares the variants' verdicts on one thread, and returns the variants that can run here."""
    digests = {}
    for variant, program in programs.items():
        try:
            digests[variant] = setup.run_once(program, 1)[0]
        except subprocess.CalledProcessError as error:
            if error.returncode != EXIT_UNAVAILABLE:
                raise
    if len(set(digests.values())) != 1:
        raise SystemExit(f"error: the variants of {name} give different verdicts: {digests}")
    return {variant: programs[variant] for variant in digests}


def work_out_state(name: str, capture: Path) -> str:
    """Returns what a hand-tuned program should print of its state, from the capture alone."""
    # After the file's header, each record has 16 bytes of its own header and a frame of 60.
    records = list(struct.iter_unpack("<12xI26x8s26x", capture.read_bytes()[24:]))
    if name == "insert-on-miss":
        return f"{len({addresses for _, addresses in records})} entries"
    lengths = [length for length, _ in records]
    return f"{len(lengths)} packets, {sum(lengths)} bytes, longest {max(lengths)}"


def check_tuned(setup: Setup, name: str, programs: dict[str, Path]) -> None:
    """Checks a hand-tuned program on two threads. Its verdicts do not depend on its state, so both are compared."""
    expected = [*setup.run_once(programs["best"], 2), work_out_state(name, setup.capture)]
    found = setup.run_once(programs["hand-tuned"], 2)
    if found != expected:
        raise SystemExit(f"error: the hand-tuned {name} gives {found} instead of {expected}")


def measure(setup: Setup, programs: dict[str, Path], turns: int) -> dict[str, list[float]]:
    """Returns each variant's median rates. The variants take turns, so that all meet the same load on the machine."""
    rates: dict[tuple[str, int], list[float]] = defaultdict(list)
    for _ in range(turns):
        for variant, program in programs.items():
            for threads in THREADS:
                rates[variant, threads].append(float(setup.replay(program, threads, MILLISECONDS)[0]))
    return {variant: [statistics.median(rates[variant, threads]) for threads in THREADS] for variant in programs}


def format_rates(rates: list[float] | None) -> list[str]:
    if rates is None:
        return ["-"] * 3
    one, two = rates
    return [f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}"]


def print_row(name: str, groups: list[list[str]]) -> None:
    """Each group of cells takes the width of three."""
    columns = ["".join(cell.rjust(CELL_WIDTH) for cell in group).rjust(3 * CELL_WIDTH) for group in groups]
    print(name.ljust(NAME_WIDTH) + "   ".join(columns), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PROGRAMS, action="append", metavar="NAME",
                        help="measure only this program; may be repeated (%(choices)s)")
    parser.add_argument("--deal", choices=["hash", "in-turn"], default="hash",
                        help="deal packets to threads by a symmetric hash of their addresses (default), or alternately")
    parser.add_argument("--turns", type=int, default=7, help="take the median of so many measurements (default: 7)")
    parser.add_argument("--binaries", type=Path, default=BIN, help="the directory of vela and vela-traffic")
    options = parser.parse_args()
    if options.turns < 1:
        parser.error("--turns must be at least 1")

    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(options.binaries.resolve(), Path(scratch, "traffic.pcap"), Path(scratch, "host.json"),
                      options.deal)
        # Copies and spare entries are laid out for the profile's threads, and the shipped profile has one.
        host = json.loads((ROOT / "profiles/host.json").read_text())
        setup.profile.write_text(json.dumps(host | {"threads": max(THREADS)}))
        run(setup.binaries / "vela-traffic", *TRAFFIC, "-o", setup.capture)
        print_row("", [[f"{variant.capitalize()}, Mpps"] for variant in VARIANTS])
        print_row("Threads", [["1", "2", "Ratio"]] * len(VARIANTS))
        for name in dict.fromkeys(options.only or PROGRAMS):
            programs = check_verdicts(setup, name, build(setup, PROGRAMS[name], Path(scratch, name)))
            if "hand-tuned" in programs:
                check_tuned(setup, name, programs)
            rates = measure(setup, programs, options.turns)
            print_row(name, [format_rates(rates.get(variant)) for variant in VARIANTS])


if __name__ == "__main__":
    main()
