"""Prints a line for each block of the plan on standard input, and checks the plan's rate.

Usage: summarise.py [--fast]

With --fast the rate must be 10 Mpps or more, and at least half of that without locks.
"""

import json
import sys

plan = json.load(sys.stdin)
for block in plan["blocks"]:
    locked = sum(path["share"] for path in block["paths"] if path["method"] == "lock")
    lock = f"{block['lock_instances']} locks for {locked:.0%}" if block["lock"] else "no lock"
    print(f"{plan['target']} {','.join(block['objects'])}: [{' '.join(block['methods'])}], {lock},", block["placement"])
if sys.argv[1:] == ["--fast"]:
    assert plan["throughput_mpps"] >= max(10, plan["lock_free_mpps"] / 2), plan["limits"]
