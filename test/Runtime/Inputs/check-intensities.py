"""Compares the operations that a stand-in counted with those that the plan used.

Usage: check-intensities.py PROFILE PLAN COUNTS

They must agree within 5%, or within the share that TOLERANCE gives. The count is
of one thread, so the operations that the plan adds for restarts are left out.
"""

import collections
import json
import os
import sys

profile, plan, counts = (json.load(open(path)) for path in sys.argv[1:])
engines = {tier["name"]: tier["engines"] for tier in profile["tiers"]}
counted = collections.Counter()
for tier in counts["tiers"]:
    for kind in "bulk", "atomic":
        if tier[kind]:
            counted[engines[tier["name"]][kind]] += tier[kind] / plan["packets"]
planned = collections.Counter({e["name"]: e["intensity"] - e.get("retry_intensity", 0) for e in plan["engines"]})
assert counted
pairs = {name: (planned[name], counted[name]) for name in planned | counted}
for name, (expected, actual) in pairs.items():
    print(f"{plan['program']} {name}: planned {expected:.3f}, counted {actual:.3f}")
tolerance = float(os.environ.get("TOLERANCE", 0.05))
assert all(abs(expected - actual) <= tolerance * actual for expected, actual in pairs.values())
