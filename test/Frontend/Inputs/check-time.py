"""Each packet of a nanosecond pcap file must start with its own timestamp."""

import struct
import sys

data = open(sys.argv[1], "rb").read()
at, times = 24, set()
while at < len(data):
    seconds, nanoseconds, length, _, seen = struct.unpack_from("<IIIIQ", data, at)
    assert seen == seconds * 10**9 + nanoseconds, (seen, seconds, nanoseconds)
    times.add(seen)
    at += 16 + length
assert len(times) > 100
