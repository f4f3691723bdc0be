"""Writes a program with a table of rules, twice: make-rules.py CAPTURE FOLDER.

`compiled.mlir` has the rules as its entries. `changed.mlir` starts with others, and `commands.txt`
turns those into the same rules. The key is the source address, the ports, and the protocol beside a
constant. The program writes the winning rule's value into the packet.
"""

import random
import struct
import sys
from pathlib import Path

PROGRAM = """
state.object @acl : !state.table<64 x !state.record<12> -> i32 masks 16> entries [ENTRIES]
func.func @filter(%frame: !packet.frame) -> (i32, i32) {
  CONSTANTS
  %length = packet.length %frame
  %whole = arith.cmpi uge, %length, %c80 : i32
  cf.cond_br %whole, ^search, ^end
^search:
  %first = packet.load %frame[%c14] : !packet.frame -> i32
  %words = arith.andi %first, %c15 : i32
  %bytes = arith.shli %words, %c2 : i32
  %after = arith.addi %bytes, %c14 : i32
  %ports = packet.load %frame[%after] : !packet.frame -> i32
  %source = packet.load %frame[%c26] : !packet.frame -> i32
  %byte = packet.load %frame[%c23] : !packet.frame -> i8
  %protocol = arith.extui %byte : i8 to i32
  %marked = arith.ori %protocol, %c256 : i32
  %found, %index = state.match @acl[%source, %ports, %marked]
  cf.cond_br %found, ^hit, ^end
^hit:
  %value = state.read @acl[%index] : i32
  packet.store %frame[%c0], %value : !packet.frame, i32
  return %c3, %c0 : i32, i32
^end:
  return %c2, %c0 : i32, i32
}
""".replace("CONSTANTS", "\n  ".join(f"%c{n} = arith.constant {n} : i32" for n in (0, 2, 3, 14, 15, 23, 26, 80, 256)))

generator = random.Random(1)
capture, folder = Path(sys.argv[1]).read_bytes(), Path(sys.argv[2])
keys, at = [], 24
while at < len(capture):
    length = struct.unpack_from("<I", capture, at + 8)[0]
    if length >= 80:
        protocol, source, ports = struct.unpack_from("<B2xI4xI", capture, at + 16 + 23)
        keys.append((source, ports, protocol | 256))
    at += 16 + length


def make_mask():
    return (generator.choice([0, 0xFFFFFFFF, generator.getrandbits(32)]), generator.choice([0, 0xFFFF, 0xF0F00000]),
            generator.choice([1, 0xFF, 0x1FF]))


def make_rules():
    masks = [make_mask() for _ in range(16)]
    rules = {}
    for rank in generator.sample(range(-500, 500), 60):
        mask = generator.choice(masks)
        # Some want the constant to be other than it is.
        key = [*generator.choice(keys)]
        key[2] ^= generator.choice([0, 0, 0, 256])
        rules[tuple(word & bits for word, bits in zip(key, mask)), mask] = (rank, generator.getrandbits(31))
    return rules


def write_program(name, rules):
    signed = lambda words: list(struct.unpack("3i", struct.pack("3I", *words)))
    entries = [f"#state.entry<{signed(key)} mask {signed(mask)} rank {rank} = [{value}]>"
               for (key, mask), (rank, value) in sorted(rules.items(), key=lambda rule: rule[1])]
    (folder / name).write_text(PROGRAM.replace("ENTRIES", ",\n".join(entries)))


first, last = make_rules(), make_rules()
write_program("changed.mlir", first)
write_program("compiled.mlir", last)
with open(folder / "commands.txt", "w") as commands:
    # More masks come and go than the table has room for.
    for rules in [make_rules() for _ in range(6)] + [last]:
        for key, mask in first:
            print("delete acl", *key, *mask, file=commands)
        for (key, mask), (rank, value) in rules.items():
            print("set acl", *key, *mask, -600, 0, file=commands)
            print("set acl", *key, *mask, rank, value, file=commands)
        first = rules
