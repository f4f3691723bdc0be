"""A program with its packets, and the C file of a batch of programs.

Starting a compiler costs more than compiling a program, so many share a file. Each has its own
state, and a field of the packet says which one runs.
"""

import mmap
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .capture import LAYOUT, Packet
from .state import Kind, Object
from .tree import Block, indent

PRELUDE = f"""\
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

#define MAP(name, kind, entries, K, V) struct {{ __uint(type, BPF_MAP_TYPE_##kind); \\
  __uint(max_entries, entries); __type(key, K); __type(value, V); }} name SEC(".maps")
#define RING(name, bytes) struct {{ __uint(type, BPF_MAP_TYPE_RINGBUF); \\
  __uint(max_entries, bytes); }} name SEC(".maps")
#define PARSE struct packet *packet = (void *)(long)context->data; \\
  if ((void *)(packet + 1) > (void *)(long)context->data_end) return XDP_ABORTED

{LAYOUT}struct pair {{ __u32 low, high; }};
"""


def mentions(text: str, name: str) -> bool:
    return re.search(rf"\b{name}\b", text) is not None


@dataclass(frozen=True)
class Variable:
    name: str
    declaration: str


@dataclass(frozen=True)
class Program:
    seed: int
    # Every key of a table stands for a number below this.
    key_count: int
    objects: tuple[Object, ...]
    variables: tuple[Variable, ...]
    body: Block
    packets: tuple[Packet, ...]

    @property
    def name(self) -> str:
        return f"p{self.seed}"

    def get_objects(self) -> dict[str, Object]:
        """Returns the objects that the body mentions, by their names in C, apart from rings."""
        body = str(self.body)
        used = (each for each in self.objects if each.kind is not Kind.RING and mentions(body, each.name))
        return {f"{self.name}_{each.name}": each for each in used}

    @property
    def has_small_ring(self) -> bool:
        """True if a ring is smaller than a page, which the kernel's cannot be."""
        return any(each.kind is Kind.RING and each.entries < mmap.PAGESIZE for each in self.objects)

    def define(self, specifiers: str) -> str:
        body = str(self.body)
        variables = [each for each in self.variables if mentions(body, each.name)]
        declarations = "".join(f"{each.declaration};\n" for each in variables)
        objects = (each for each in self.objects if mentions(declarations + body, f"{each.name}(_value)?"))
        text = (
            "".join(each.declare() for each in objects)
            + f"{specifiers} int {self.name}(struct xdp_md *context) {{\nPARSE;\n"
            + f"{declarations}{body}return XDP_TX;\n}}\n"
        )
        return "\n" + indent(text.replace("$", f"{self.name}_"))


Batch = Sequence[Program]


def write_source(batch: Batch) -> str:
    """Returns C whose only XDP program is `entry`."""
    if len(batch) == 1:
        dispatch = f"return {batch[0].name}(context);\n"
    else:
        cases = (f"case {at}: return {each.name}(context);\n" for at, each in enumerate(batch))
        dispatch = f"PARSE;\nswitch (packet->program) {{\n{''.join(cases)}}}\nreturn XDP_ABORTED;\n"
    return (
        PRELUDE
        + "".join(each.define("static __always_inline") for each in batch)
        + indent(f'\nSEC("xdp") int entry(struct xdp_md *context) {{\n{dispatch}}}\n')
    )


def write_kernel_source(batch: Batch, names: set[str]) -> str:
    """Like `write_source`, but with only the named programs, which `entry` reaches by tail calls.

    The verifier then takes each by itself, with its own allowance of maps and instructions.
    """
    chosen = {at: each for at, each in enumerate(batch) if each.name in names}
    slots = ", ".join(f"[{at}] = {each.name}" for at, each in chosen.items())
    return PRELUDE + "".join(each.define('SEC("xdp")') for each in chosen.values()) + f"""
struct {{
  __uint(type, BPF_MAP_TYPE_PROG_ARRAY);
  __uint(max_entries, {len(batch)});
  __type(key, __u32);
  __array(values, int(struct xdp_md *));
}} programs SEC(".maps") = {{.values = {{{slots}}}}};

SEC("xdp") int entry(struct xdp_md *context) {{
  PARSE;
  bpf_tail_call(context, &programs, packet->program);
  return XDP_ABORTED;
}}
"""
