"""Checks the IPv4 and TCP checksums in a log of 54-byte packets."""

import json
import struct
import sys


def is_good(data, extra=0):
    return (sum(struct.unpack(f">{len(data) // 2}H", data)) + extra) % 0xFFFF == 0


packets = [bytes.fromhex(json.loads(line)["data"]) for line in sys.stdin]
for packet in packets:
    assert is_good(packet[14:34]) and is_good(packet[26:54], 6 + 20)
    assert int.from_bytes(packet[30:34], "big") >> 12 == 0x0A000
print(len(packets), "packets to 10.0.0.0/20 with good checksums")
