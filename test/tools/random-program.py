#!/usr/bin/env python3
"""Prints a reproducible XDP program with tangled control flow and shared state.

Usage: random-program.py SEED

Its jumps make loops, irreducible joins and early returns. Its statements tie
objects together at random, so that locks nest and overlap in every way.
"""

import random
import sys

generator = random.Random(int(sys.argv[1]))
TYPES = ["__u8", "__u16", "__u32", "__u32", "__u64", "signed char", "int", "long"]
LOCALS = ["a", "b", "c", "d"]
# Every third program has a local that is wider than any card's registers.
WIDE = int(sys.argv[1]) % 3 == 0
OBJECTS = 5
LABELS = 7


def element():
    index = generator.choice(["k", "k", "k", "k", "j", "3", "a & 7"])
    return f"s{generator.randrange(OBJECTS)}[{index}]"


def value(depth=2):
    if depth == 0 or generator.random() < 0.3:
        return generator.choice(LOCALS + ["h->ip.ttl", "h->ip.id", str(generator.getrandbits(12))])
    left, right = value(depth - 1), value(depth - 1)
    return generator.choice([
        f"({left} {generator.choice('+-*^|&')} {right})",
        f"({left} {generator.choice(['<<', '>>'])} ({right} & 15))",
        f"({left} {generator.choice('/%')} (({right} & 255) + 1))",
        f"({left} < {right})",
        f"({generator.choice(TYPES)}){left}",
    ])


def statement():
    local, other = generator.sample(LOCALS, 2)
    return generator.choice([
        f"{local} = {value()};",
        f"{local} = {element()};",
        f"{element()} = {value()};",
        f"{element()} += {value(1)};",
        f"{local} = {element()}++;",
        f"{{ __u64 t = {local}; {local} = {other}; {other} = t; }}",
        f"h->result[{generator.randrange(3)}] ^= {value()};",
        f"if ({value()} & 1) goto l{generator.randrange(LABELS)};",
        f"if (({value()} & 7) == 0) return XDP_DROP;",
        f"{{ __u32 *v = bpf_map_lookup_elem(&table, &j); if (v) {local} = ++*v; }}",
        f"{{ __u32 v = {local}; bpf_map_update_elem(&table, &j, &v, BPF_ANY); }}",
        f"if ({local} & 1) bpf_map_delete_elem(&table, &{generator.choice('jjk')});",
    ][: generator.choice([9, 9, 12])])


print('#include "Inputs/common.h"\nMAP(table, HASH, 5, __u32, __u32);')
for number in range(OBJECTS):
    print(f"{generator.choice(TYPES)} s{number}[8];")
print('SEC("xdp") int random_program(struct xdp_md *context) {')
print("  struct headers *h = get_headers(context);\n  if (!h) return XDP_PASS;")
print("  __u32 k = h->ip.tos & 7, j = h->ip.ttl & 7, fuel = 12;")
for name in LOCALS:
    print(f"  {'unsigned __int128' if name == 'a' and WIDE else generator.choice(TYPES)} {name} = h->ip.check * {generator.getrandbits(16)}U;")
print("  a = a << 90 | a;" if WIDE else "")
for label in range(LABELS):
    print(f"l{label}:\n  if (--fuel == 0) return XDP_PASS;")
    for _ in range(generator.randint(1, 4)):
        print("  " + statement())
print("  a += a >> 40 >> 30;" if WIDE else "")
print("  h->ip.saddr = a ^ b;\n  h->ip.daddr = c + d;\n  return XDP_TX;\n}")
