#!/usr/bin/env python3
"""Counts McRouter's cache hits in the generated C, from cold and after the hot keys move.

The ideal is the best fixed choice of as many buckets as the cache has slots.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from running import BIN, ROOT, run

BUCKET_BYTES = 256
PERIOD_PACKETS = 100_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table-mib", type=int, default=64, help="the cache gets a sixteenth")
    parser.add_argument("--periods", type=int, default=25, help="of 100,000 packets, before and after the move")
    parser.add_argument("--binaries", type=Path, default=BIN)
    options = parser.parse_args()
    table = options.table_mib << 20
    packets = options.periods * PERIOD_PACKETS
    vela = options.binaries / "vela"
    traffic = [options.binaries / "vela-traffic", "--memcached", 1, "--keys", table // BUCKET_BYTES]
    program = [ROOT / "examples/mcrouter/mcrouter.c", f"-DTABLE_BYTES={table}", "--target", "agilio-cx",
               "--steering", "off"]

    with tempfile.TemporaryDirectory() as name:
        capture, stored, counts = (Path(name, file) for file in ("traffic.pcap", "plan.json", "counts.json"))
        run(*traffic, "--packets", packets, "-o", capture)
        stored.write_text(run(vela, "plan", *program, "--cache", table // 16 // BUCKET_BYTES,
                              "--sram", table // 8, "--trace", capture, "--json"))
        block = json.loads(stored.read_text())["blocks"][0]
        run(*traffic, "--packets", 2 * packets, "--shift-after", packets, "-o", capture)
        run(vela, "run", *program, "--plan", stored, "--trace", capture, "--counts", counts)
        cache = json.loads(counts.read_text())["caches"][0]

    ratios = [hits / (hits + misses) for hits, misses in zip(cache["hits"], cache["misses"])]
    before, after = ratios[options.periods - 1], ratios[-1]
    print(f"{block['cached_elements']} slots: ideal {block['ideal_hit_ratio']:.3f}, predicted {block['hit_ratio']:.3f}")
    print(f"counted {before:.3f}, then {ratios[options.periods]:.3f} as the keys move, and at last {after:.3f}")
    print("each period:", *(f"{ratio:.2f}" for ratio in ratios))
    if any(block["ideal_hit_ratio"] - ratio > 0.05 or abs(block["hit_ratio"] - ratio) > 0.03 for ratio in (before, after)):
        sys.exit("not within 5 points of the ideal and 3 of the prediction")


if __name__ == "__main__":
    main()
