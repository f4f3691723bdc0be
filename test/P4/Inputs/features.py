"""Writes programs and packet tests whose expected packets are worked out here."""

import random
import sys
import zlib

from bmv2 import Program, assign, do, exchange, expression, named, value, words

folder = sys.argv[1]
random.seed(1)


def matching():
    p = Program()
    p.table("routes", {"h.a": "lpm"}, [p.action("set_c", [32], assign("h.c", "$0"))])
    p.table("acl", {"h.a": "ternary", "h.b": "range"}, [p.action("set_d", [32], assign("h.d", "$0"))])
    routes = [(0x0A000000, 8), (0x0A010000, 16), (0x0A010203, 32), (0, 1)]
    rules = [(1, 1, 3, 1000, 20), (0, 0, 999, 70000, 10), (2, 2, 0, 2**32 - 1, 30)]
    lines = [f"table_add routes set_c {a}/{length} => {length}" for a, length in routes]
    lines += [f"table_add acl set_d {v}&&&{m} {low}->{high} => {rank} {rank}" for v, m, low, high, rank in rules]
    lines.append("table_set_default routes set_c 99")
    for a in (0x0A010203, 0x0A010202, 0x0AFF0001, 0x7F000000, 0x80000003):
        for b in (2, 3, 998, 999, 1000, 70000, 70001):
            c = max((n for net, n in routes if (a ^ net) >> (32 - n) == 0), default=99)
            d = min((r for v, m, low, high, r in rules if a & m == v and low <= b <= high), default=0)
            lines.append(exchange(words(a, b), (0, words(a, b, c, d))))
    p.write(folder, "matching", *lines)


def selector():
    p = Program(counter_arrays=[{"name": "hits", "is_direct": True, "binding": "ecmp"}])
    p.json["pipelines"][0]["action_profiles"] = [
        {"name": "hops", "max_size": 8, "selector": {"algo": "crc32", "input": [value("h.b")]}}
    ]
    send = p.action("send", [9], assign("std.egress_spec", "$0"))
    p.table("ecmp", {"h.a": "exact"}, [send], type="indirect_ws", action_profile="hops")
    lines = [f"act_prof_create_member hops send {port}" for port in (4, 5, 6, 7)]
    lines.append("act_prof_create_group hops")
    lines += [f"act_prof_add_member_to_group hops {member} 0" for member in (3, 0, 1)]
    lines += ["table_indirect_add_with_group ecmp 1 => 0", "table_indirect_add ecmp 2 => 2",
              "table_indirect_set_default ecmp 1"]
    for b in range(12):
        port = (4, 5, 7)[zlib.crc32(b.to_bytes(4, "big")) % 3]
        lines.append(exchange(words(1, b), (port, words(1, b))))
    p.write(folder, "selector", *lines, exchange(words(2), (6, words(2))), exchange(words(3), (5, words(3))))


def meter():
    p = Program(meter_arrays=[{"name": "rate", "size": 2, "type": "packets"}])
    p.always(do("execute_meter", named("meter_array", "rate"), "h.a", "h.b"))
    # No time passes, so only the bursts count. The other meter is not set.
    sent = [(0, 0), (1, 0), (0, 0), (0, 1), (0, 2), (0, 2), (1, 0), (2, 0)]
    p.write(folder, "meter", "meter_set_rates rate 0 0.001:2 0.002:3",
            *(exchange(words(a, 9), (0, words(a, colour))) for a, colour in sent))


def ones_complement(data):
    total = sum(int.from_bytes(data[at:at + 2].ljust(2, b"\0"), "big") for at in range(0, len(data), 2))
    return 0xFFFF - (total % 0xFFFF or 0xFFFF * (total > 0))


def hashes():
    inputs = [value(name) for name in ("odd.three", "h.a", "extra.five", "odd.thirteen")]
    p = Program(
        parse_vsets=[{"name": "tagged", "compressed_bitwidth": 32}],
        calculations=[
            {"name": "bits", "algo": "crc32", "input": inputs},
            {"name": "sum", "algo": "csum16", "input": [value("odd.thirteen"), value("odd.three"), {"type": "payload"}]},
            {"name": "same", "algo": "identity", "input": [value("h.a"), value("h.a"), value("odd.three")]},
        ],
    )
    p.start["transition_key"] = [value("h.a")]
    p.start["transitions"] = [{"type": "parse_vset", "value": "tagged", "mask": "0xff", "next_state": "odd"}]
    p.state("odd", "odd")
    p.always(*(do("modify_field_with_hash_based_offset", field, 5, named("calculation", name), bound)
               for field, name, bound in (("h.b", "bits", 2**32), ("h.c", "sum", 2**16), ("h.d", "same", 1000))))
    lines = ["pvs_add tagged 7"]
    for a in (0x1234507, 0x1234508):
        for size in (2, 3, 9, 1400):
            rest = random.randbytes(size)
            odd = f"{int.from_bytes(rest[:2], 'big'):016b}" if a % 256 == 7 else ""
            bits = odd[:3] + f"{a:032b}" + odd[3:]
            summed = int(odd[3:] + odd[:3], 2).to_bytes(2, "big") + rest[2:] if odd else rest
            b = zlib.crc32(int(bits, 2).to_bytes(len(bits) // 8, "big"))
            result = words(a, b + 5, ones_complement(summed) + 5, (a << 32 | a) % 1000 + 5)
            lines.append(exchange(words(a) + rest.hex(), (0, result + rest.hex())))
    p.write(folder, "hashes", *lines)


def wide():
    p = Program(register_arrays=[{"name": "total", "size": 2, "bitwidth": 200}])
    total = named("register_array", "total")
    product = expression(expression("h.a", "<<", expression("h.b", "&", 127)), "*", expression("h.a", "-", "h.c"))
    p.always(
        do("register_read", "meta.wide", total, "h.d"),
        assign("meta.wide", expression("meta.wide", "+", product)),
        do("register_write", total, "h.d", "meta.wide"),
        assign("h.a", expression("meta.wide", ">>", expression("h.b", "&", 255))),
        assign("h.c", expression("meta.wide", "<", 2**199)),
    )
    totals, lines = [0, 5], ["register_write total 1 5"]
    for turn in range(40):
        a, b, c, d = (*(random.getrandbits(32) for _ in range(3)), turn % 3)
        # An index beyond the register reads zero and writes nothing.
        now = ((totals[d] if d < 2 else 0) + (a << (b & 127)) * (a - c)) % 2**200
        totals[d:d + 1] = [now] * (d < 2)
        lines.append(exchange(words(a, b, c, d), (0, words(now >> (b & 255), b, now < 2**199, d))))
    p.write(folder, "wide", *lines)


def growing():
    p = Program()
    p.always(do("add_header", named("header", "extra")), assign("extra.five", 31), do("truncate", "h.a"))
    p.always(assign("h.b", "std.packet_length"), egress=True)
    p.write(folder, "growing", exchange(words(18) + "aabb", (0, words(18, 19) + "f8aa")),
            exchange(words(99), (0, words(99, 17) + "f8")))


def copies():
    p = Program(field_lists=[{"id": 1, "elements": [value("meta.kept")]}])
    p.always(assign("meta.kept", 1), assign("meta.lost", 2), assign("std.mcast_grp", "h.a"),
             do("clone_ingress_pkt_to_egress", "h.b", 1), assign("h.a", 9))
    p.always(assign("h.b", "std.egress_rid"), assign("h.c", "std.instance_type"),
             assign("h.d", expression("meta.kept", "+", "meta.lost")), egress=True)
    p.write(folder, "copies", "mc_mgrp_create 1", "mc_node_create 8 2 3", "mc_node_associate 1 0",
            "mirroring_add 5 4", "mirroring_add_mc 6 1",
            exchange(words(1), (2, words(9, 8, 5, 3)), (3, words(9, 8, 5, 3))),
            exchange(words(0, 5), (0, words(9, 0, 0, 3)), (4, words(0, 0, 1, 1))),
            exchange(words(2, 6), (2, words(2, 8, 1, 1)), (3, words(2, 8, 1, 1))))


def deep():
    p = Program()
    total = value("h.a")
    for _ in range(990):
        total = expression(total, "+", 1)
    p.always(assign("h.a", total))
    p.write(folder, "deep", exchange(words(10), (0, words(1000))))


sys.setrecursionlimit(10000)
for write in (deep, matching, selector, meter, hashes, wide, growing, copies):
    write()
