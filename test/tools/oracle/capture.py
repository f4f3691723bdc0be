"""A program's packets, and the capture of a batch of programs."""

import random
import struct
from collections.abc import Sequence
from dataclasses import dataclass

LAYOUT = """\
struct packet {
  __u8 ethernet[14];
  __u16 program;
  __u8 key[4];
  __u32 word[3];
  __u64 out[4];
};
"""
# The EtherType is the one reserved for local experiments.
ETHERNET = bytes.fromhex("020000000001" "020000000002" "88b5")


@dataclass(frozen=True)
class Packet:
    gap_ns: int
    keys: tuple[int, ...]
    words: tuple[int, ...]

    def encode(self, program: int) -> bytes:
        return ETHERNET + struct.pack("<H4B3I32x", program, *self.keys, *self.words)

    def __str__(self) -> str:
        return f"after {self.gap_ns} ns, key = {list(self.keys)}, word = {list(self.words)}"


def generate_packets(chance: random.Random, key_count: int, count: int) -> tuple[Packet, ...]:
    def make_packet() -> Packet:
        first = chance.randrange(key_count)
        others = (first if chance.random() < 0.3 else chance.randrange(key_count) for _ in range(3))
        # Values near the top of a word make adds carry.
        words = (
            chance.choice([chance.randrange(8), chance.getrandbits(32), 2**32 - chance.randint(1, 8)])
            for _ in range(3)
        )
        return Packet(chance.randint(1, 10 ** chance.randint(2, 6)), (first, *others), tuple(words))

    return tuple(make_packet() for _ in range(count))


def encode_capture(packets_by_program: Sequence[Sequence[Packet]]) -> bytes:
    """Returns a pcap file with nanosecond timestamps, of one program's packets after another's."""
    records = [struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, 1)]
    time_ns = 10**9
    for program, packets in enumerate(packets_by_program):
        for packet in packets:
            time_ns += packet.gap_ns
            frame = packet.encode(program)
            records += [struct.pack("<4I", *divmod(time_ns, 10**9), len(frame), len(frame)), frame]
    return b"".join(records)
