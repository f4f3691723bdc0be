"""Runs a batch through Vela's JIT or one of its back ends, and reads back its final state."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .oracles import BPF_FLAGS, CLANG
from .process import ToolError, execute
from .program import Batch, Program, write_source
from .result import Results, read_log
from .state import Object

JIT = "jit"
# The JIT again, on the program as Clang compiles it for BPF.
OBJECT = "object"
CARDS = ("agilio-cx", "bluefield3")
HOST = "host"
TARGETS = (*CARDS, HOST)


@dataclass(frozen=True)
class Layout:
    flags: tuple[str, ...]
    # The target that is left out when all are chosen, so that a program is built only twice.
    skipped: str = HOST


LAYOUTS = (
    Layout(("--sram", "64M")),
    Layout(("--sram", "0", "--no-hardware-tables")),
    Layout(("--sram", "64M", "--cache", "3")),
    Layout(("--sram", "64M"), skipped="agilio-cx"),
    Layout(("--sram", "64M", "--sync", "locks")),
    Layout(("--sram", "64M", "--cache", "1")),
    Layout(("--sram", "0"), skipped="bluefield3"),
)


def _get_layout(batch: Batch) -> Layout:
    """The seeds of a batch are equal modulo the number of layouts, so a seed's layout is fixed."""
    return LAYOUTS[batch[0].seed % len(LAYOUTS)]


def get_flags(engine: str, batch: Batch) -> tuple[str, ...]:
    return () if engine in (JIT, OBJECT) else ("--target", engine, *_get_layout(batch).flags)


def select(chosen: Sequence[str], batch: Batch) -> list[str]:
    """Returns those of the chosen engines that run the batch."""
    has_all = set(TARGETS) <= set(chosen)
    return [engine for engine in chosen if not has_all or engine != _get_layout(batch).skipped]


@dataclass(frozen=True)
class Query:
    """The `get` commands that read all of one object."""

    program: Program
    name: str
    owner: Object

    def get_keys(self) -> list[bytes]:
        if self.owner.is_table:
            return [self.owner.key.encode(number) for number in range(self.program.key_count)]
        # Vela chooses how to cut a global into elements, and those past its last are absent.
        most = 1 if self.owner.is_map else self.owner.value_bytes // min(self.owner.field_bytes)
        return [index.to_bytes(4, "little") for index in range(self.owner.entries * most)]

    def write_commands(self) -> str:
        def spell(key: bytes) -> str:
            return " ".join(str(int.from_bytes(key[at : at + 4], "little")) for at in range(0, len(key), 4))

        return "".join(f"get {self.name} {spell(key)}\n" for key in self.get_keys())

    def read_state(self, replies: list[list[str]]) -> dict[tuple[str, bytes], bytes]:
        keys = self.get_keys()
        if len(replies) != len(keys):
            raise ToolError("vela", 0, f"{len(keys)} commands for {self.name} got {len(replies)} replies")
        values = {
            key: b"".join(int(word).to_bytes(4, "little") for word in words)
            for key, words in zip(keys, replies)
            if words != ["absent"]
        }
        if self.owner.is_table:
            return {(self.name, key): value[: self.owner.value_bytes] for key, value in values.items()}
        total_bytes = self.owner.entries * self.owner.value_bytes
        return {(self.name, b""): b"".join(value[: total_bytes // len(values)] for value in values.values())}


def import_batch(batch: Batch, folder: Path, as_object: bool = False) -> None:
    (folder / "program.c").write_text(write_source(batch))
    if as_object:
        execute(folder, *CLANG, *BPF_FLAGS, f"-mcpu=v{3 + batch[0].seed % 2}", "-c", "program.c")
    source = "program.o" if as_object else "program.c"
    execute(folder, "vela-translate", "--import-xdp", "--mlir-print-debuginfo", source, "-o", "program.mlir")


def list_queries(batch: Batch, folder: Path) -> list[Query]:
    """Returns a query for each object that Vela has kept."""
    blocks = json.loads(execute(folder, "vela", "analyze", "program.mlir", "--json"))["blocks"]
    kept = {name for block in blocks for name in block["objects"]}
    return [
        Query(program, name, owner)
        for program in batch
        for name, owner in program.get_objects().items()
        if name in kept
    ]


def run_engine(engine: str, batch: Batch, folder: Path, queries: list[Query]) -> Results:
    (folder / "control").write_text("finish\n" + "".join(query.write_commands() for query in queries))
    files = ("--trace", "capture.pcap", "--control", "control", "--log", "log")
    replies: dict[str, list[list[str]]] = {}
    for line in execute(folder, "vela", "run", "program.mlir", *files, *get_flags(engine, batch)).splitlines():
        name, _, words = line.partition(":")
        replies.setdefault(name, []).append(words.split())

    results = read_log(batch, (folder / "log").read_text())
    # An object that Vela has dropped must still be as it began.
    for program in batch:
        for name, owner in program.get_objects().items():
            if not owner.is_table:
                results[program.name].state[name, b""] = owner.get_initial_bytes()
    for query in queries:
        results[query.program.name].state.update(query.read_state(replies.get(query.name, [])))
    return results
