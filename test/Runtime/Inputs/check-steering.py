"""Says whether each lock was taken only by the thread group that the plan gave it.

Usage: check-steering.py PLAN COUNTS
"""

import json
import sys

plan, counts = (json.load(open(path)) for path in sys.argv[1:])
owners, first = {}, 0
for group in plan["steering"]["groups"]:
    owners.update({lock: set(range(first, first + group["threads"])) for lock in group["instances"]})
    first += group["threads"]
locks = counts["steered_locks"]
strays = [lock for lock in locks if not set(lock["threads"]) <= owners[lock["instance"]]]
print(f"{len(locks)} locks, {len(strays)} taken by strangers")
