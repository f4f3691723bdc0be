"""Prints entries of the P4 NATLB for the clients of a capture's first packets, which are all as long."""

import struct
import sys

with open(sys.argv[1], "rb") as capture:
    data = capture.read(20_000)
stride = 16 + struct.unpack_from("<I", data, 24 + 8)[0]
clients = {data[at + 16 + 26:at + 16 + 30] for at in range(24, len(data) - stride, stride)}
for number, client in enumerate(sorted(clients)):
    print(f"table_add Balance.conn_table Balance.to_backend 0x{client.hex()} => {number} {number} 1")
