#!/usr/bin/env python3
"""Runs the instruction tests of Alan Jowett's bpf_conformance on Vela's front end for objects.

Each test becomes a function in a BPF object. An XDP program calls it with the test's memory in the packet, and writes its
result there. The tests are not part of Vela; give the path of their `tests` folder.
"""

import argparse
import json
import re
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from running import BIN, run

ARITHMETIC = {"add": 0x00, "sub": 0x10, "mul": 0x20, "div": 0x30, "sdiv": 0x30, "or": 0x40, "and": 0x50, "lsh": 0x60,
              "rsh": 0x70, "neg": 0x80, "mod": 0x90, "smod": 0x90, "xor": 0xA0, "mov": 0xB0, "arsh": 0xC0}
JUMPS = {"jeq": 0x10, "jgt": 0x20, "jge": 0x30, "jset": 0x40, "jne": 0x50, "jsgt": 0x60, "jsge": 0x70, "jlt": 0xA0,
         "jle": 0xB0, "jslt": 0xC0, "jsle": 0xD0}
SWAPS = {"le": 0xD4, "be": 0xDC, "swap": 0xD7, "bswap": 0xD7}
SIZES = {"w": 0x00, "h": 0x08, "b": 0x10, "dw": 0x18}
ATOMICS = {"add": 0x00, "or": 0x40, "and": 0x50, "xor": 0xA0, "xchg": 0xE1, "cmpxchg": 0xF1}
RESULT_BYTES = 8
FRAME_BYTES = 256

# The memory starts after the result, so r1 is its address and r2 its length.
PROGRAM = """
.section xdp,"ax"
.globl test
.type test,@function
test:
  r6 = *(u32 *)(r1 + 0)
  r1 = r6
  r1 += {result_bytes}
  r2 = {memory_bytes}
  call body
  *(u64 *)(r6 + 0) = r0
  r0 = 3
  exit
.text
body:
{slots}
"""


@dataclass
class Slot:
    opcode: int
    destination: int = 0
    source: int = 0
    offset: int = 0
    immediate: int = 0

    def encode(self) -> int:
        fields = self.opcode, self.source << 4 | self.destination, self.offset & 0xFFFF, self.immediate & 0xFFFFFFFF
        return int.from_bytes(struct.pack("<BBHI", *fields), "little")


def read_register(text: str) -> int:
    return int(text.removeprefix("%r"))


def read_address(text: str) -> tuple[int, int]:
    register, offset = re.findall(r"\[(%r\d+)(.*)\]", text)[0]
    return read_register(register), int(offset or "0", 0)


def with_operand(slot: Slot, text: str) -> Slot:
    if text.startswith("%"):
        slot.opcode |= 0x08
        slot.source = read_register(text)
    else:
        slot.immediate = int(text, 0)
    return slot


def assemble_access(name: str, operands: list[str]) -> Slot:
    if name == "lock":
        operation = operands[-3]
        base, offset = read_address(operands[-2])
        return Slot(0xC3 if operation.endswith("32") else 0xDB, base, read_register(operands[-1]), offset,
                    ATOMICS[operation.removesuffix("32")] | (operands[0] == "fetch"))
    kind, size = re.findall(r"(ldxs|ldx|stx|st)(\w+)", name)[0]
    if kind.startswith("ld"):
        base, offset = read_address(operands[1])
        return Slot((0x81 if kind == "ldxs" else 0x61) | SIZES[size], read_register(operands[0]), base, offset)
    base, offset = read_address(operands[0])
    if kind == "stx":
        return Slot(0x63 | SIZES[size], base, read_register(operands[1]), offset)
    return Slot(0x62 | SIZES[size], base, 0, offset, int(operands[1], 0))


def assemble_arithmetic(name: str, operands: list[str]) -> Slot:
    destination = read_register(operands[0])
    stem = name.rstrip("0123456789")
    if stem in SWAPS:
        return Slot(SWAPS[stem], destination, immediate=int(name.removeprefix(stem)))
    kind = 0x04 if name.endswith("32") else 0x07
    if stem == "movsx":
        return Slot(0xB8 | kind, destination, read_register(operands[1]), int(name[5:-2]))
    slot = Slot(ARITHMETIC[stem] | kind, destination, offset=int(stem in ("sdiv", "smod")))
    return with_operand(slot, operands[1]) if operands[1:] else slot


def assemble_jump(name: str, operands: list[str], distances: dict[str, int]) -> Slot:
    if name == "exit":
        return Slot(0x95)
    if name == "call" and operands[0] != "local":
        return Slot(0x8D, read_register(operands[0])) if "%" in operands[0] else Slot(0x85, immediate=int(operands[0]))
    distance = distances[operands[-1]] if operands[-1] in distances else int(operands[-1], 0)
    if name in ("call", "ja32"):
        return Slot(0x85, source=1, immediate=distance) if name == "call" else Slot(0x06, immediate=distance)
    if name == "ja":
        return Slot(0x05, offset=distance)
    opcode = JUMPS[name.removesuffix("32")] | (0x06 if name.endswith("32") else 0x05)
    return with_operand(Slot(opcode, read_register(operands[0]), offset=distance), operands[1])


def assemble(lines: list[str]) -> list[Slot]:
    """Besides its own labels, a test may jump to `exit`, which is its first such instruction."""
    statements: list[list[str]] = []
    labels: dict[str, int] = {}
    position = 0
    for words in (line.replace(",", " ").split() for line in lines):
        if words[0].endswith(":"):
            labels[words[0][:-1]] = position
            continue
        if words[0] == "exit":
            labels.setdefault("exit", position)
        statements.append(words)
        position += 1 + (words[0] == "lddw")

    slots: list[Slot] = []
    for name, *operands in statements:
        if name == "lddw":
            value = int(operands[1], 0)
            slots += [Slot(0x18, read_register(operands[0]), immediate=value), Slot(0, immediate=value >> 32)]
        elif name.startswith(("j", "call", "exit")):
            slots.append(assemble_jump(name, operands, {label: at - len(slots) - 1 for label, at in labels.items()}))
        elif name.startswith(("ld", "st", "lock")):
            slots.append(assemble_access(name, operands))
        else:
            slots.append(assemble_arithmetic(name, operands))
    return slots


def read_sections(test: Path) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in (line.partition("#")[0].strip() for line in test.read_text().splitlines()):
        if line.startswith("--"):
            lines = sections.setdefault(line[2:].strip(), [])
        elif line:
            lines.append(line)
    return sections


def find_failure(test: Path, folder: Path) -> str | None:
    sections = read_sections(test)
    memory = bytes.fromhex(" ".join(sections.get("mem", [])))
    slots = "\n".join(f"  .quad {slot.encode():#x}" for slot in assemble(sections["asm"]))
    (folder / "test.s").write_text(PROGRAM.format(result_bytes=RESULT_BYTES, memory_bytes=len(memory), slots=slots))
    run("clang-22", "--target=bpfel", "-c", folder / "test.s", "-o", folder / "test.o")
    frame = (bytes(RESULT_BYTES) + memory).ljust(FRAME_BYTES, b"\0")
    headers = struct.pack("<IHHQIIQII", 0xA1B2C3D4, 2, 4, 0, 65535, 1, 0, len(frame), len(frame))
    (folder / "test.pcap").write_bytes(headers + frame)
    result = subprocess.run([BIN / "vela", "run", "test.o", "--trace", "test.pcap", "--log", "-"], cwd=folder,
                            capture_output=True, text=True, check=False)
    if result.returncode != 0:
        return result.stderr.strip()
    found = int.from_bytes(bytes.fromhex(json.loads(result.stdout)["data"])[:RESULT_BYTES], "little")
    expected = int(sections["result"][0], 0) % 2**64
    return None if found == expected else f"gives {found:#x} instead of {expected:#x}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", type=Path, help="the folder of .data files")
    tests = sorted(parser.parse_args().tests.glob("*.data"))
    if not tests:
        parser.error("the folder has no .data files")
    with tempfile.TemporaryDirectory() as scratch:
        failures = {test.stem: failure for test in tests if (failure := find_failure(test, Path(scratch)))}
    for name, failure in failures.items():
        print(f"{name}: {failure}")
    print(f"{len(tests) - len(failures)} of {len(tests)} tests pass")


if __name__ == "__main__":
    main()
