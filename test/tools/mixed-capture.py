#!/usr/bin/env python3
"""Writes a pcap of varied, reproducible packets: mixed-capture.py OUTPUT."""

import random
import struct
import sys

generator = random.Random(1)
flows = [
    (generator.randbytes(8), generator.randbytes(4), generator.choice([6, 6, 17, 1, 250]))
    for _ in range(60)
]


def make_packet():
    addresses, ports, protocol = flows[int(len(flows) * generator.random() ** 2)]
    ether_type = generator.choice([0x0800] * 8 + [0x86DD, 0x0806])
    options = generator.choice([0, 0, 0, 1, 10])
    fragment = generator.choice([0, 0x4000, 0x4000, 0x2000, 100])
    length = generator.choice(
        [generator.randint(14, 70), generator.randint(54, 300), generator.randint(54, 3000)]
    )
    header = generator.randbytes(12) + struct.pack(
        ">HBBHHHBBH", ether_type, 0x45 + options, generator.getrandbits(8), length - 14,
        generator.getrandbits(16), fragment, generator.getrandbits(8), protocol,
        generator.getrandbits(16),
    )
    return (header + addresses + ports + generator.randbytes(length))[:length]


with open(sys.argv[1], "wb") as output:
    output.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 1))
    for number in range(3000):
        packet = make_packet()
        output.write(struct.pack("<IIII", 1000, number * 100, len(packet), len(packet)) + packet)
