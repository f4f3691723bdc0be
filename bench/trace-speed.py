#!/usr/bin/env python3
"""Times `vela plan` on NATLB, start to finish, against a bare libpcap read of the same capture.

The capture is as large as the paper's: 39 million packets of 1.3 million flows, which takes 3 GB.
"""

import tempfile
from pathlib import Path

from running import BIN, ROOT, VELA, compare, run

PACKETS = 39_000_000
FLOWS = 1_300_000


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        whole, tenth = Path(scratch, "whole.pcap"), Path(scratch, "tenth.pcap")
        for capture, packets in (whole, PACKETS), (tenth, PACKETS // 10):
            run(BIN / "vela-traffic", "--packets", packets, "--flows", FLOWS, "--zipf", 0.99, "-o", capture)
        run("sync")
        plan = [VELA, "plan", "--target", "agilio-cx"]
        costs = compare({
            "libpcap": [BIN / "libpcap-read", whole],
            "C": [*plan, ROOT / "examples/natlb/natlb.c", "--trace", whole],
            "P4": [*plan, ROOT / "examples/p4/natlb.json", "--learn", "--trace", whole],
            "C, a tenth": [*plan, ROOT / "examples/natlb/natlb.c", "--trace", tenth],
        }, turns=9)
    print(f"C over libpcap:        {costs['C'].seconds / costs['libpcap'].seconds:.2f}")
    print(f"P4 over C:             {costs['P4'].seconds / costs['C'].seconds:.2f}")
    print(f"Ten times the packets: {costs['C'].seconds / costs['C, a tenth'].seconds:.2f} times the time, "
          f"{costs['C'].peak_mib / costs['C, a tenth'].peak_mib:.2f} times the memory")


if __name__ == "__main__":
    main()
