"""Writes packet tests of the switch's commands, whose packets are worked out here."""

import json
import pathlib
import sys

from bmv2 import Program, assign, do, exchange, expression, named, value, words

folder = sys.argv[1]


def gives(a, b):
    """A packet whose field a is `a` must leave with `b` in its field b."""
    return exchange(words(a), (0, words(a, b)))


def tables():
    p = Program(counter_arrays=[{"name": "hits", "is_direct": True, "binding": "hosts"}])
    mark = p.action("mark", [32], assign("h.b", "$0"))
    p.table("hosts", {"h.a": "exact"}, [mark], default_entry={"action_id": mark, "action_data": ["0x63"]})
    p.write(
        folder, "tables",
        *(f"table_add hosts mark {key} => {key}0" for key in (1, 2, 3)),
        "table_modify hosts mark 0 11", "table_delete hosts 1", "table_set_default hosts mark 7",
        # The new entry takes the freed place, under its next version.
        "table_add hosts mark 4 => 40", f"table_modify hosts mark {1 << 24 | 1} => -2",
        gives(1, 11), gives(2, 7), "table_dump hosts", gives(3, 30), gives(4, -2),
        "table_clear hosts", "table_reset_default hosts", "table_add hosts mark 2 => 21",
        "table_add hosts mark 5 => 50", "table_delete hosts 1",
        gives(1, 99), gives(2, 21), gives(5, 99),
    )


def profiles():
    p = Program()
    p.json["pipelines"][0]["action_profiles"] = [
        {"name": "hops", "max_size": 8, "selector": {"algo": "identity", "input": [value("h.a")]}}
    ]
    p.table("ecmp", {"h.a": "lpm"}, [p.action("mark", [32], assign("h.b", "$0"))],
            type="indirect_ws", action_profile="hops")
    p.write(
        folder, "profiles",
        *(f"act_prof_create_member hops mark {mark}" for mark in (10, 11, 12, 13)),
        "act_prof_delete_member hops 1", "table_indirect_create_member ecmp mark 21",
        "act_prof_modify_member hops mark 2 22",
        "act_prof_create_group hops", "table_indirect_create_group ecmp",
        "act_prof_add_member_to_group hops 3 0", "act_prof_delete_group hops 0", "act_prof_delete_member hops 3",
        *(f"table_indirect_add_member_to_group ecmp {member} 1" for member in (0, 1, 2)),
        "act_prof_remove_member_from_group hops 0 1",
        "table_indirect_add_with_group ecmp 0/30 => 1", "table_indirect_add ecmp 1/32 => 0",
        "table_indirect_delete ecmp 1", "table_indirect_set_default ecmp 0", "table_indirect_reset_default ecmp",
        gives(0, 21), gives(1, 22), gives(2, 21), gives(9, 0),
    )


def registers():
    p = Program(register_arrays=[{"name": "seen", "size": 2, "bitwidth": 32}],
                counter_arrays=[{"name": "all", "size": 2}])
    seen = named("register_array", "seen")
    p.always(do("register_read", "h.b", seen, "h.a"), do("register_write", seen, "h.a", expression("h.b", "+", 1)),
             do("count", named("counter_array", "all"), "h.a"))
    p.write(
        folder, "registers",
        "register_write seen 0 -5", gives(0, -5), gives(1, 0),
        "register_write seen 1 70", gives(0, -4), gives(1, 70),
        "register_reset seen", "register_write seen 0 9", gives(0, 9), gives(1, 0),
        "reset_state", "counter_write all 1 100 1000", gives(0, 0), gives(1, 0),
    )


def value_sets():
    p = Program(parse_vsets=[{"name": "tagged", "compressed_bitwidth": 32}])
    p.start["transition_key"] = [value("h.a")]
    p.start["transitions"] = [{"type": "parse_vset", "value": "tagged", "mask": None, "next_state": "odd"}]
    p.state("odd", "odd")
    p.always(assign("h.b", "odd.thirteen"))
    p.write(folder, "sets", "pvs_add tagged 1", "pvs_clear tagged", "pvs_add tagged 2", "pvs_add tagged 2",
            "pvs_add tagged 3", "pvs_remove tagged 2",
            *(exchange(words(a) + "0007", (0, words(a, 7 * (a == 3)) + "0007")) for a in (1, 2, 3)))


def replication():
    p = Program(field_lists=[{"id": 1, "elements": []}])
    p.always(assign("std.mcast_grp", "h.a"), do("clone_ingress_pkt_to_egress", "h.b", 1))
    p.always(assign("h.c", "std.egress_rid"), egress=True)
    p.write(
        folder, "replication",
        "mc_mgrp_create 1", "mc_mgrp_create 2", "mc_node_create 7 1", "mc_node_create 8 2 |", "mc_node_create 9 3",
        "mc_node_associate 1 0", "mc_node_associate 1 1", "mc_node_associate 1 2",
        "mc_node_destroy 0", "mc_node_dissociate 1 2", "mc_node_update 1 4 | 0 1",
        # BMv2 picks member 255 % 2 of this aggregate, and skips the one that is not set.
        "mc_set_lag_membership 0 5 6",
        "mc_node_create 3 7", "mc_node_associate 2 0", "mc_mgrp_destroy 2", "mc_node_associate 1 0",
        "mirroring_add 5 8", "mirroring_add 6 9", "mirroring_delete 5",
        exchange(words(1, 5), (4, words(1, 5, 8)), (6, words(1, 5, 8)), (7, words(1, 5, 3))),
        exchange(words(2, 6), (9, words(2, 6))),
    )
    p.write(folder, "truncated", exchange(words(0, 1), (0, words(0, 1)), (2, words(0, 1, 4)[:24])),
            exchange(words(0, 2), (0, words(0, 2)), (3, words(0, 2, 4))))
    sessions = [{"clone_session_id": number, "packet_length_bytes": length,
                 "replicas": [{"egress_port": number + 1, "instance": 4}]} for number, length in ((1, 12), (2, 0))]
    pathlib.Path(folder, "truncated.entries").write_text(json.dumps({"clone_session_entries": sessions}))


def hashes():
    # The CRCs have their catalogued check values, which are for the text "123456789".
    cases = [
        ("crc16", "", 0xBB3D),
        ("crcCCITT", "", 0x29B1),
        ("crc8_custom", "", 0xF4),
        ("crc16_custom", "set_crc16_parameters {} 0x1021 0x1d0f 0 false False", 0xE5CC),
        ("crc16_custom", "set_crc16_parameters {} 0x1021 0xb2aa 0 1 True", 0x63D0),
        # This is XMODEM's 0x31c3, reflected.
        ("crc16_custom", "set_crc16_parameters {} 0x1021 0 0 0 1", 0xC38C),
        ("crc32_custom", "set_crc32_parameters {} 0x04c11db7 0 0xffffffff false false", 0x765E7680),
        ("crc32_custom", "set_crc32_parameters {} 0x1edc6f41 0xffffffff 0xffffffff true true", 0xE3069283),
        ("xor16", "", 0x3132 ^ 0x3334 ^ 0x3536 ^ 0x3738 ^ 0x3900),
        ("xor32", "", 0x31323334 ^ 0x35363738 ^ 0x39000000),
        ("toeplitz", "set_toeplitz_hash_key {} 6d5a56da255b0ec2", toeplitz(0x6D5A56DA255B0EC2, b"123456789")),
    ]
    p = Program(calculations=[{"name": f"c{at}", "algo": case[0], "input": [{"type": "payload"}]}
                              for at, case in enumerate(cases)])
    p.table("choice", {"h.a": "exact"}, [
        p.action(f"hash{at}", [], do("modify_field_with_hash_based_offset", "h.b", 0, named("calculation", f"c{at}"), 2**32))
        for at in range(len(cases))], max_size=16)
    text = b"123456789".hex()
    p.write(folder, "parameters",
            *(f"table_add choice hash{at} {at} =>\n" + case[1].format(f"c{at}") for at, case in enumerate(cases)),
            *(exchange(words(at) + text, (0, words(at, case[2]) + text)) for at, case in enumerate(cases)))


def toeplitz(key, data):
    stream, total = f"{key:064b}" * 2, 0
    for at, bit in enumerate("".join(f"{byte:08b}" for byte in data)):
        total ^= int(bit) * int(stream[at:at + 32], 2)
    return total


def mirrors():
    p = Program(field_lists=[{"id": 1, "elements": []}])
    p.table("taps", {"std.ingress_port": "exact"}, [p.action("tap", [32], do("clone_ingress_pkt_to_egress", "$0", 1))])
    p.write(folder, "mirrors")


def reflector():
    p = Program()
    p.always(assign("std.egress_spec", "std.ingress_port"))
    p.write(folder, "reflector")


for write in (tables, profiles, registers, value_sets, replication, hashes, mirrors, reflector):
    write()
