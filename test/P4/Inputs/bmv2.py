"""Writes small v1model programs as BMv2 JSON, for features that p4c's tests lack.

Every program has the headers `h` (four 32-bit fields a to d), `odd` and `extra`. It
parses `h`, runs its tables in order, and sends on port 0 unless told otherwise."""

import json
import pathlib

STANDARD = {
    "ingress_port": 9, "egress_spec": 9, "egress_port": 9, "instance_type": 32,
    "packet_length": 32, "mcast_grp": 16, "egress_rid": 16, "checksum_error": 1,
    "parser_error": 32,
}
HEADERS = {
    "standard_metadata": STANDARD,
    "meta": {"kept": 32, "lost": 32, "wide": 200},
    "h": {"a": 32, "b": 32, "c": 32, "d": 32},
    "odd": {"three": 3, "thirteen": 13},
    "extra": {"five": 5, "rest": 3},
}


def value(item):
    """An int is a constant, "h.a" a field, and "$0" a parameter."""
    if isinstance(item, int):
        return {"type": "hexstr", "value": hex(item)}
    if not isinstance(item, str):
        return item
    if item.startswith("$"):
        return {"type": "runtime_data", "value": int(item[1:])}
    return {"type": "field", "value": item.replace("std.", "standard_metadata.").split(".")}


def named(kind, name):
    return {"type": kind, "value": name}


def expression(left, op, right):
    return named("expression", {"op": op, "left": value(left), "right": value(right)})


def do(op, *parameters):
    return {"op": op, "parameters": [value(item) for item in parameters]}


def assign(field, item):
    return do("assign", field, item)


class Program:
    def __init__(self, **sections):
        self.json = {
            "__meta__": {"version": [2, 23]},
            "header_types": [
                {"name": name, "fields": [[field, width, False] for field, width in fields.items()]}
                for name, fields in HEADERS.items()
            ],
            "headers": [
                {"name": name, "header_type": name, "metadata": "meta" in name} for name in HEADERS
            ],
            "parsers": [{"init_state": "start", "parse_states": []}],
            "deparsers": [{"order": ["h", "odd", "extra"]}],
            "actions": [],
            "pipelines": [
                {"name": name, "init_table": None, "tables": [], "conditionals": []}
                for name in ("ingress", "egress")
            ],
            **sections,
        }
        self.start = self.state("start", "h")

    def state(self, name, header):
        state = {
            "name": name,
            "parser_ops": [do("extract", named("regular", header))],
            "transition_key": [],
            "transitions": [],
        }
        self.json["parsers"][0]["parse_states"].append(state)
        return state

    def action(self, name, widths, *primitives):
        actions = self.json["actions"]
        parameters = [{"name": f"p{at}", "bitwidth": width} for at, width in enumerate(widths)]
        actions.append(
            {"name": name, "id": len(actions), "runtime_data": parameters, "primitives": primitives}
        )
        return len(actions) - 1

    def table(self, name, key, actions, egress=False, **more):
        pipeline = self.json["pipelines"][egress]
        if pipeline["tables"]:
            pipeline["tables"][-1]["base_default_next"] = name
        else:
            pipeline["init_table"] = name
        fields = [
            {"name": field, "match_type": kind, "target": value(field)["value"]}
            for field, kind in key.items()
        ]
        pipeline["tables"].append(
            {"name": name, "type": "simple", "max_size": 8, "key": fields, "action_ids": actions,
             "next_tables": {}, **more}
        )

    def always(self, *primitives, egress=False):
        name = f"always{len(self.json['actions'])}"
        action = self.action(name, [], *primitives)
        self.table(name, {}, [action], egress, default_entry={"action_id": action, "action_data": []})

    def write(self, folder, name, *lines):
        path = pathlib.Path(folder, name)
        path.with_suffix(".json").write_text(json.dumps(self.json))
        path.with_suffix(".stf").write_text("\n".join(lines) + "\n")


def words(*numbers):
    return "".join(f"{number % 2**32:08x}" for number in (*numbers, 0, 0, 0)[:4])


def exchange(sent, *received):
    """A packet, and the ports and bytes that it must cause."""
    return "\n".join([f"packet 0 {sent}"] + [f"expect {port} {data}$" for port, data in received])
