"""Compares the operations that a stand-in counted with those that the plan used.

Usage: check-intensities.py PROFILE PLAN COUNTS

They must agree within 5%, or within the share that TOLERANCE gives, or within
0.05 operations a packet. FILLING adds to that the operations of a cache's first
filling, which the plan leaves out. The count is of one thread without steering, so
the operations that the plan adds for restarts and for the dispatchers' queues are left out.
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
dispatcher = profile["timing"].get("dispatcher")
if dispatcher and (plan.get("steering") or {}).get("enabled"):
    planned[engines[dispatcher["queue_tier"]]["bulk"]] -= 2
assert counted
pairs = {name: (planned[name], counted[name]) for name in planned | counted}
for name, (expected, actual) in pairs.items():
    print(f"{plan['program']} {name}: planned {expected:.3f}, counted {actual:.3f}")
tolerance = float(os.environ.get("TOLERANCE", 0.05))
filling = float(os.environ.get("FILLING", 0)) / plan["packets"]
for expected, actual in pairs.values():
    margin = max(tolerance * actual, 0.05)
    assert -margin <= actual - expected <= margin + filling
