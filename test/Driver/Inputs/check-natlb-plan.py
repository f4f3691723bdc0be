"""Recounts a vela-traffic capture and checks NATLB's workload and plan against it."""

import collections
import json
import math
import sys

capture = open(sys.argv[1], "rb").read()
workload = json.load(open(sys.argv[2]))
plan = json.load(open(sys.argv[3]))
packets = [capture[at + 16 : at + 76] for at in range(24, len(capture), 76)]
clients = collections.Counter(packet[26:30] for packet in packets)
groups = collections.Counter(
    (int.from_bytes(packet[30:34], "big") * 0x9E3779B1 >> 24) & 255 for packet in packets
)

table = workload["objects"][0]
assert workload["packets"] == plan["packets"] == len(packets)
assert sorted(table["elements"]["counts"]) == sorted(clients.values())
assert table["entries"] == table["accesses"][0]["stores"] == len(clients)
assert workload["objects"][2]["elements"]["ids"] == sorted(groups)

locked = plan["blocks"][2]
assert [block["lock"] for block in plan["blocks"]] == [False, False, True]
assert [block["rate"] for block in plan["blocks"]] == [1, 1, 1]
assert math.isclose(locked["hottest_lock_rate"], max(groups.values()) / len(packets), rel_tol=0.2)


def assert_close(left, right):
    assert math.isclose(left, right, rel_tol=1e-4), (left, right)


lock_names = {lock["name"] for lock in plan["locks"]}
assert_close(plan["lock_free_mpps"], min(own["limit_mpps"] for own in plan["limits"] if own["name"] not in lock_names))
assert all(plan["lock_free_mpps"] <= engine["limit_mpps"] for engine in plan["engines"])
assert_close(locked["lock_max_mpps"], max(group["lock_mpps"] for group in locked["thread_groups"]))
assert_close(plan["throughput_mpps"], locked["lock_max_mpps"] / locked["hottest_lock_rate"])
assert plan["sram_bytes"] == sum(b["bytes"] for b in plan["blocks"] if b["placement"] == "sram")
