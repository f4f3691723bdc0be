"""Prints a `steer` command for each IPv4 flow of a little-endian pcap file."""

import ipaddress
import struct
import sys

data, at, flows = open(sys.argv[1], "rb").read(), 24, set()
while at < len(data):
    flows.add(struct.unpack_from("!23xB2xIIHH", data, at + 16))
    at += 16 + struct.unpack_from("<I", data, at + 8)[0]
for protocol, source, destination, *ports in sorted(flows):
    print("steer", ipaddress.ip_address(source), ipaddress.ip_address(destination), protocol, *ports)
