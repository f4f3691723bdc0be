#!/usr/bin/env python3
"""Runs BPF objects in the kernel and in Vela's JIT, and compares each packet's verdict and bytes.

Without a folder, it takes the xdp-filter objects of Debian's libxdp1 and generates their rules and traffic. A folder
has a subfolder for each program, with these files. Paths in them are relative to the subfolder.

  program.o      The object.
  capture.pcap   The traffic.
  arguments      Optional: --program, --entries and --tail-call, for both vela and kernel-run.
  source         Optional: the C file and its flags, to compare with if the kernel cannot load the object.
  note           Optional: a remark for the program's row, such as why the kernel must differ.

The last column is the share of the basic blocks of Vela's handler that ran. The kernel's side needs the right to load
BPF programs, and attaches none. The exit status is 1 unless every packet of every program agrees.
"""

import argparse
import json
import random
import shlex
import signal
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from running import BIN

LIBXDP_OBJECTS = Path("/usr/lib/x86_64-linux-gnu/bpf")
TIMEOUT_SECONDS = 300
LOAD_FAILURES = ("libbpf does not open the object", "the kernel does not load the program")

FILTER_PACKETS = 5000
FILTER_KEY_BYTES = {"filter_ethernet": 6, "filter_ipv4": 4, "filter_ipv6": 16, "filter_ports": 2}
IPV4, ARP, IPV6, LLDP = 0x0800, 0x0806, 0x86DD, 0x88CC
VLAN_TYPES = (0x8100, 0x88A8)
ICMP, TCP, UDP, FRAGMENT, AUTHENTICATION, ICMPV6 = 1, 6, 17, 44, 51, 58
IPV6_EXTENSIONS = (0, 43, FRAGMENT, AUTHENTICATION, 60, 135)


class FilterTraffic:
    """Rules for xdp-filter, and packets of every kind that it parses. Some of their addresses and ports have rules."""

    def __init__(self) -> None:
        self.random = random.Random(1)
        self.keys = {name: [self.random.randbytes(size) for _ in range(64)] for name, size in FILTER_KEY_BYTES.items()}

    def dump(self, name: str) -> list[dict[str, list[str]]]:
        """A rule's low four bits select source, destination, TCP and UDP. The port table has 32-bit keys."""
        return [{"key": [hex(byte) for byte in key.ljust(4, b"\0")],
                 "value": [hex(byte) for byte in struct.pack("<Q", index % 16)]}
                for index, key in enumerate(self.keys[name])]

    def pick(self, name: str) -> bytes:
        has_rule = self.random.random() < (0.05 if name == "filter_ethernet" else 0.3)
        return self.random.choice(self.keys[name]) if has_rule else self.random.randbytes(FILTER_KEY_BYTES[name])

    def pick_pair(self, name: str) -> bytes:
        return self.pick(name) + self.pick(name)

    def make_transport(self, protocol: int) -> bytes:
        if protocol == TCP:
            words = self.random.choice([5, 5, 8, 15, 2])
            return self.pick_pair("filter_ports") + struct.pack(">8xB7x", words << 4).ljust(4 * words - 4, b"\0")
        if protocol == UDP:
            return self.pick_pair("filter_ports") + struct.pack(">H2x", self.random.choice([8, 8, 8, 4]))
        # The types are an echo request, a neighbour solicitation and a neighbour advertisement.
        return struct.pack("B7x", self.random.choice([128, 135, 136])) + self.pick("filter_ipv6")

    def make_ipv4(self) -> bytes:
        protocol = self.random.choice([TCP, TCP, UDP, UDP, ICMP])
        words = self.random.choice([5, 5, 5, 6, 15, 3])
        payload = self.make_transport(protocol)
        header = struct.pack(">BxH4xBB2x", 0x40 | words, 4 * words + len(payload), 64, protocol)
        return (header + self.pick_pair("filter_ipv4")).ljust(4 * words, b"\0") + payload

    def make_ipv6(self) -> bytes:
        protocol = self.random.choice([TCP, UDP, ICMPV6])
        payload = self.make_transport(protocol)
        for _ in range(self.random.choice([0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7])):
            payload = struct.pack("B7x", protocol) + payload
            protocol = self.random.choice(IPV6_EXTENSIONS)
        return struct.pack(">B3xHBB", 0x60, len(payload), protocol, 64) + self.pick_pair("filter_ipv6") + payload

    def make_arp(self) -> bytes:
        header = struct.pack(">HHBBH", 1, IPV4, 6, 4, self.random.randint(1, 3))
        return header + b"".join(bytes(6) + self.pick("filter_ipv4") for _ in range(2))

    def make_packet(self) -> bytes:
        ether_type = self.random.choice([IPV4] * 3 + [IPV6] * 5 + [ARP, LLDP])
        payload = {IPV4: self.make_ipv4, IPV6: self.make_ipv6}.get(ether_type, self.make_arp)()
        tags = b"".join(struct.pack(">HH", self.random.choice(VLAN_TYPES), 1)
                        for _ in range(self.random.choice([0] * 8 + [1, 2, 3, 4, 5])))
        packet = self.pick_pair("filter_ethernet") + tags + struct.pack(">H", ether_type) + payload
        # The kernel runs nothing shorter than an Ethernet header.
        return packet[:self.random.randint(14, len(packet))] if self.random.random() < 0.2 else packet

    def make_capture(self) -> bytes:
        packets = [self.make_packet() for _ in range(FILTER_PACKETS)]
        return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + b"".join(
            struct.pack("<IIII", 1, index, len(packet), len(packet)) + packet for index, packet in enumerate(packets))


def write_filter_cases(root: Path) -> None:
    traffic = FilterTraffic()
    capture = traffic.make_capture()
    for path in LIBXDP_OBJECTS.glob("xdpfilt_*.o"):
        case = root / path.stem
        case.mkdir()
        (case / "program.o").symlink_to(path)
        (case / "capture.pcap").write_bytes(capture)
        # Each object has only the maps of its own features.
        maps = [name for name in FILTER_KEY_BYTES if name.encode() in path.read_bytes()]
        for name in maps:
            (case / f"{name}.json").write_text(json.dumps(traffic.dump(name)))
        (case / "arguments").write_text(" ".join(f"--entries {name}.json" for name in maps))


class ToolError(Exception):
    """Its message is the line in which a tool says why it failed."""


def run_tool(case: Path, *command: str | Path) -> str:
    try:
        result = subprocess.run(command, cwd=case, capture_output=True, text=True, errors="replace", check=False,
                                timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise ToolError(f"no answer in {TIMEOUT_SECONDS} s") from error
    if result.returncode < 0:
        raise ToolError(f"ended by {signal.Signals(-result.returncode).name}")
    if result.returncode > 0:
        lines = result.stderr.splitlines() or [f"exit status {result.returncode}"]
        raise ToolError(next((line for line in lines if "error: " in line), lines[-1]))
    return result.stdout


@dataclass(frozen=True)
class Outcome:
    """The port is left out, because a test run in the kernel does not tell where a redirect leads."""

    verdict: str
    data: str


def read_log(text: str) -> list[Outcome]:
    return [Outcome(line["verdict"], line["data"]) for line in map(json.loads, text.splitlines())]


def read_optional(path: Path) -> str:
    return path.read_text().strip() if path.exists() else ""


@dataclass
class Row:
    name: str
    is_accepted: bool = False
    reference: str = "none"
    agreeing_packets: int = 0
    packets: int = 0
    block_counts: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def agrees(self) -> bool:
        return 0 < self.packets == self.agreeing_packets


def describe_differences(found: Sequence[Outcome], expected: Sequence[Outcome]) -> Iterator[str]:
    if len(found) != len(expected):
        yield f"{len(found)} packets instead of {len(expected)}"
    kinds = {index: "other bytes" if ours.verdict == theirs.verdict else f"{ours.verdict} instead of {theirs.verdict}"
             for index, (ours, theirs) in enumerate(zip(found, expected)) if ours != theirs}
    for kind, count in Counter(kinds.values()).items():
        yield f"{kind} for {count} packets, from packet {min(index for index in kinds if kinds[index] == kind)}"


def run_case(case: Path, binaries: Path, row: Row) -> None:
    """Fills in the row as far as the tools succeed."""
    arguments = shlex.split(read_optional(case / "arguments"))
    source = shlex.split(read_optional(case / "source"))

    def run_vela(verb: str, *words: str | Path) -> str:
        return run_tool(case, binaries / "vela", verb, *words, *arguments, "--trace", "capture.pcap")

    found = read_log(run_vela("run", "program.o", "--log", "-"))
    row.is_accepted = True
    with tempfile.NamedTemporaryFile(suffix=".json") as workload:
        run_vela("profile", "program.o", "-o", workload.name)
        row.block_counts = json.loads(Path(workload.name).read_text())["basic_blocks"]
    try:
        expected = read_log(run_tool(case, binaries / "kernel-run", *arguments, "program.o", "capture.pcap"))
        row.reference = "kernel"
    except ToolError as error:
        if not source or not str(error).endswith(LOAD_FAILURES):
            raise
        row.remarks.append(str(error))
        expected = read_log(run_vela("run", *source, "--log", "-"))
        row.reference = "C source"
    row.packets = max(len(found), len(expected))
    row.agreeing_packets = sum(ours == theirs for ours, theirs in zip(found, expected))
    row.remarks += describe_differences(found, expected)


def print_columns(name: str, accepted: str, reference: str, packets: str, blocks: str) -> None:
    print(f"{name:22}{accepted:10}{reference:10}{packets:>16}{blocks:>20}", flush=True)


def print_row(row: Row) -> None:
    ran, blocks = sum(count > 0 for count in row.block_counts), len(row.block_counts)
    print_columns(row.name, "yes" if row.is_accepted else "no", row.reference,
                  f"{row.agreeing_packets} of {row.packets}" if row.packets else "",
                  f"{ran} of {blocks}{ran / blocks:6.0%}" if blocks else "")
    for remark in row.remarks:
        print(f"    {remark}", flush=True)


def sweep(cases: Sequence[Path], binaries: Path) -> bool:
    print_columns("Program", "Accepted", "Against", "Packets agreeing", "Basic blocks run")
    rows = [Row(case.name) for case in cases]
    for case, row in zip(cases, rows):
        try:
            run_case(case, binaries, row)
        except ToolError as error:
            row.remarks.append(str(error))
        row.remarks += read_optional(case / "note").splitlines()
        print_row(row)
    agreeing = Counter(row.reference for row in rows if row.agrees())
    print(f"{sum(row.is_accepted for row in rows)} of {len(rows)} accepted; {agreeing['kernel']} agree with the kernel "
          f"on every packet, and {agreeing['C source']} more with their C source")
    return all(row.agrees() for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="a folder with a subfolder for each program")
    parser.add_argument("--bin", type=Path, default=BIN, help="the folder of vela and kernel-run")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run only these programs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = options.folder or Path(scratch)
        if not options.folder:
            write_filter_cases(root)
        cases = {path.parent.name: path.parent for path in sorted(root.glob("*/program.o"))}
        if not cases:
            parser.error(f"no subfolder of {root} has a program.o" if options.folder else "libxdp1 is not installed")
        if unknown := [name for name in options.only or [] if name not in cases]:
            parser.error(f"there is no program called {unknown[0]}")
        sys.exit(0 if sweep([cases[name] for name in options.only or cases], options.bin.resolve()) else 1)


if __name__ == "__main__":
    main()
