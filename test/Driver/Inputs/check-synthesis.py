"""Checks that the steering and the offloading of NATLB's plan fit its other figures."""

import json
import math
import sys

plan = json.load(open(sys.argv[1]))
steering = plan["steering"]
locked = plan["blocks"][steering["block"]]
groups = steering["groups"]
assert steering["objects"] == ["min_load", "min_dip"] and steering["measured"] and steering["needed"]
assert sum(group["threads"] for group in groups) == plan["threads"]
assert min(group["threads"] for group in groups) == math.ceil(locked["n_critical"])
assert sorted(lock for group in groups for lock in group["instances"]) == list(range(256))
assert groups[0]["rate"] == locked["hottest_lock_rate"] and len(groups[0]["instances"]) == 1
assert steering["round_robin_mpps"] <= steering["steered_mpps"] == plan["throughput_mpps"]

baselines = {baseline["name"]: baseline for baseline in plan["baselines"]}
load = plan["offered_load_mpps"]
too_hot = [g["rate"] for g in groups if len(g["instances"]) == 1 and load * g["rate"] > locked["lock_max_mpps"]]
assert plan["locks_on_host"] == len(too_hot) > 0
assert math.isclose(plan["offloading_ratio"], 1 - sum(too_hot), rel_tol=1e-4)
assert math.isclose(plan["host_cores"], sum(too_hot) * baselines["host-only"]["host_cores"], rel_tol=1e-4)
assert plan["host_cores"] < baselines["hybrid"]["host_cores"]
assert baselines["static"]["dropped"] > 0 == plan["dropped"]
