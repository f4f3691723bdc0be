#!/usr/bin/env python3
"""Times `vela compile` on a generated NF, and on one ten times as large.

The smaller is at least as large as Katran's balancer, which has 2,100 ops once prepared, in 250 basic
blocks, with 118 accesses to 12 objects. Arguments name another program to compare with, and its flags.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

from running import BIN, ROOT, VELA, compare, run

STAGES = 6
CASES = 10


def write_stage(stage: int, chance: random.Random) -> tuple[str, str]:
    """A policy table picks an action, which tracks a flow, counts and rewrites, or ends the packet."""
    maps = "".join(
        f"struct {{ __uint(type, BPF_MAP_TYPE_{kind}); __uint(max_entries, {1 << chance.randint(6, 14)});\n"
        f'  __type(key, {key}); __type(value, struct record); }} {name}{stage} SEC(".maps");\n'
        for name, kind, key in [("policy", "HASH", "__u32"), ("flows", "LRU_HASH", "struct flow"),
                                ("counts", "ARRAY", "__u32")])
    extras = ["", "++count->words[7];"]
    cases = "".join(f"""
    if (rule->words[{case % 8}] & {1 << case}) {{
      __u32 index = (ip->saddr * {chance.getrandbits(32) | 1}u) >> 26;
      struct record *count = bpf_map_lookup_elem(&counts{stage}, &index);
      if (!count || ip->ttl == {chance.randrange(256)})
        return XDP_DROP;
      count->words[{case % 6}] += ip->tot_len;
      {extras[case % 2]}
      ip->id ^= (__u16)(rule->words[{(case + 3) % 8}] + {chance.getrandbits(16)});
    }}""" for case in range(CASES))
    return maps, f"""
  flow = get_flow(ip, get_end(context));
  rule = bpf_map_lookup_elem(&policy{stage}, &flow.destination);
  if (rule) {{{cases}
    struct record *known = bpf_map_lookup_elem(&flows{stage}, &flow);
    if (known)
      set_destination(ip, get_end(context), known->words[0]);
    else
      bpf_map_update_elem(&flows{stage}, &flow, rule, BPF_ANY);
  }}"""


def write_program(path: Path, stages: int) -> Path:
    chance = random.Random(1)
    maps, bodies = zip(*(write_stage(stage, chance) for stage in range(stages)))
    path.write_text(f"""#include "{ROOT}/examples/vfp/flow.h"
struct record {{ __u32 words[8]; }};
{"".join(maps)}
SEC("xdp") int generated(struct xdp_md *context) {{
  struct iphdr *ip = find_ipv4(context);
  if (!ip)
    return XDP_PASS;
  struct flow flow;
  struct record *rule;{"".join(bodies)}
  return XDP_TX;
}}
""")
    imported = path.with_suffix(".mlir")
    imported.write_text(run(BIN / "vela-translate", "--import-xdp", path))
    prepared = run(BIN / "vela-opt", "--vela-prepare", imported)
    patterns = {"ops": r"^ +[^^ ]", "basic blocks": r"^ +\^", "accesses": r"state\.(?!object)\w+ .*@",
                "objects": r"state\.object"}
    print(f"{path.stem}:", ", ".join(f"{len(re.findall(pattern, prepared, re.M))} {name}"
                                     for name, pattern in patterns.items()))
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        programs: dict[str, list[object]] = {
            name: [write_program(Path(scratch, f"{name}.c"), stages)]
            for name, stages in [("small", STAGES), ("large", 10 * STAGES)]}
        if sys.argv[1:]:
            programs["given"] = [*sys.argv[1:]]
        for target in "agilio-cx", "bluefield3":
            costs = compare({f"{name}, {target}": [VELA, "compile", *program, "--target", target, "--zipf", 1,
                                                   "-o", Path(scratch, "out")]
                             for name, program in programs.items()}, turns=3)
            for name in sorted(programs.keys() - {"large"}):
                print(f"large over {name}: {costs[f'large, {target}'].seconds / costs[f'{name}, {target}'].seconds:.1f}")


if __name__ == "__main__":
    main()
