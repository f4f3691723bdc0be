"""A program's maps and globals. `$` in a name stands for a prefix that is unique to the program."""

from dataclasses import dataclass
from enum import Enum

# Under `vela check`, inserts into tables of these sizes can share the lock on the capacity until the table is crowded.
LARGE_ENTRIES = (32, 32, 32, 48, 48, 64, 128)


class Kind(Enum):
    HASH = "HASH"
    LRU = "LRU_HASH"
    PER_CPU_HASH = "PERCPU_HASH"
    ARRAY = "ARRAY"
    PER_CPU_ARRAY = "PERCPU_ARRAY"
    RING = "RINGBUF"
    GLOBAL = "global"
    GLOBAL_ARRAY = "global array"


class Key(Enum):
    WORD = "__u32"
    LONG = "__u64"
    PAIR = "struct pair"

    def spell(self, number: str) -> str:
        """Returns C for the key that stands for a small number."""
        if self is Key.LONG:
            return f"(__u64)(({number}) >> 1) << 32 | ({number} & 1)"
        if self is Key.PAIR:
            return f"(struct pair){{{number} & 1, ({number}) >> 1}}"
        return number

    def encode(self, number: int) -> bytes:
        """Returns the bytes of the key that `spell` gives for `number`."""
        words = [number] if self is Key.WORD else [number & 1, number >> 1]
        return b"".join(word.to_bytes(4, "little") for word in words)


def spell_integer(size_bytes: int) -> str:
    return f"__u{8 * size_bytes}"


@dataclass(frozen=True)
class Object:
    name: str
    kind: Kind
    # A value of several fields is a struct, whose fields leave no padding.
    field_bytes: tuple[int, ...]
    # For a ring, this is its size in bytes.
    entries: int = 1
    key: Key = Key.WORD
    # The initial value of a global's first field.
    initial: int = 0
    # True if some bytes may be written before they are read in every packet, so that Vela need not store them.
    is_scratch: bool = False

    @property
    def is_private(self) -> bool:
        """True if only the statements that made the object may touch it."""
        return self.name.startswith("private")

    @property
    def is_table(self) -> bool:
        return self.kind in (Kind.HASH, Kind.LRU, Kind.PER_CPU_HASH)

    @property
    def is_large(self) -> bool:
        return self.is_table and self.entries >= LARGE_ENTRIES[0]

    @property
    def is_array_map(self) -> bool:
        return self.kind in (Kind.ARRAY, Kind.PER_CPU_ARRAY)

    @property
    def is_per_cpu(self) -> bool:
        return self.kind in (Kind.PER_CPU_HASH, Kind.PER_CPU_ARRAY)

    @property
    def is_map(self) -> bool:
        return self.is_table or self.is_array_map

    @property
    def is_struct(self) -> bool:
        return len(self.field_bytes) > 1

    @property
    def value_bytes(self) -> int:
        return sum(self.field_bytes)

    @property
    def value_type(self) -> str:
        return f"struct ${self.name}_value" if self.is_struct else spell_integer(self.value_bytes)

    def get_initial_bytes(self) -> bytes:
        """Returns all the elements of an object that is not a table."""
        return self.initial.to_bytes(self.entries * self.value_bytes, "little")

    def declare(self) -> str:
        if self.kind is Kind.RING:
            return f"RING(${self.name}, {self.entries});\n"
        text = ""
        if self.is_struct:
            fields = (f"{spell_integer(size)} f{at};" for at, size in enumerate(self.field_bytes))
            text = f"{self.value_type} {{ {' '.join(fields)} }};\n"
        if self.is_map:
            return text + (
                f"MAP(${self.name}, {self.kind.value}, {self.entries}, "
                f"{self.key.value}, {self.value_type});\n"
            )
        is_array = self.kind is Kind.GLOBAL_ARRAY
        braces = is_array + self.is_struct
        extent = f"[{self.entries}]" if is_array else ""
        initialiser = f" = {'{' * braces}{self.initial}{'}' * braces}" if self.initial else ""
        return f"{text}{self.value_type} ${self.name}{extent}{initialiser};\n"
