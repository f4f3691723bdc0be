"""Compares a log of `vela run` with the ports and CRC-32s that BMv2 gave."""

import json
import sys
import zlib

sent = [
    f"{line['packet']}\t{line['port']}\t{zlib.crc32(bytes.fromhex(line['data'])):08x}"
    for line in map(json.loads, open(sys.argv[1]))
    if line["verdict"] == "tx"
]
expected = open(sys.argv[2]).read().splitlines()[1:]
assert expected and sent == expected, next(p for p in zip(sent + [""], expected + [""]) if p[0] != p[1])
