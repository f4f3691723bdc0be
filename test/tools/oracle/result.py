"""What a program did with its packets, and how two such results differ."""

import json
from dataclasses import dataclass, field
from itertools import zip_longest

from .program import Batch, Program


@dataclass
class Result:
    # Each packet's verdict, port and bytes.
    packets: list[str] = field(default_factory=list)
    # Each element's bytes, by its object's name and its key. An array is one value with no key.
    state: dict[tuple[str, bytes], bytes] = field(default_factory=dict)
    # True if a pointer was used when the kernel might have given its memory to another entry.
    outlives_entry: bool = False
    # False if the state leaves out the per-CPU maps, as that from the kernel does.
    shows_per_cpu: bool = True


Results = dict[str, Result]


def read_log(batch: Batch, log: str) -> Results:
    """Divides the lines of `vela run --log`, `kernel-run` or the native build among the programs."""
    results = {program.name: Result() for program in batch}
    by_packet = [results[program.name] for program in batch for _ in program.packets]
    objects = {name: (program, each) for program in batch for name, each in program.get_objects().items()}
    elements = []
    for line in map(json.loads, log.splitlines()):
        if "packet" in line:
            by_packet[line["packet"]].packets.append(f"{line['verdict']} on port {line['port']}, {line['data']}")
        elif "outlived" in line:
            by_packet[line["outlived"]].outlives_entry = True
        elif line["object"] in objects:
            elements.append((line["object"], bytes.fromhex(line["key"]), bytes.fromhex(line["value"])))
    for name, key, value in sorted(elements):
        program, owner = objects[name]
        state = results[program.name].state
        element = (name, b"" if owner.is_array_map else key)
        state[element] = state.get(element, b"") + value
    return results


def find_difference(program: Program, expected: Result, actual: Result) -> str | None:
    objects = program.get_objects()

    def describe(subject: str, right: str | None, wrong: str | None) -> str:
        return f"{subject} differs\n  expected: {right or 'absent'}\n  actual:   {wrong or 'absent'}"

    for number, (right, wrong) in enumerate(zip_longest(expected.packets, actual.packets)):
        if right != wrong:
            return describe(f"packet {number}", right, wrong)
    for name, key in sorted(expected.state.keys() | actual.state.keys()):
        values = [each.state.get((name, key), b"") for each in (expected, actual)]
        if objects[name].is_per_cpu and not actual.shows_per_cpu:
            continue
        # A byte that Vela keeps in a local stays zero in the map.
        if objects[name].is_scratch and all(byte in (wanted, 0) for wanted, byte in zip(*values, strict=True)):
            continue
        if values[0] != values[1]:
            subject = f"the final state of {name}" + (f" at key {key.hex()}" if key else "")
            return describe(subject, *(value.hex() for value in values))
    return None
