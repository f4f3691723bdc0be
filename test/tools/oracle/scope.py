"""What the statements of one program draw on: its state, its variables and its random choices."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from .program import Variable
from .state import Key, Kind, Object, spell_integer
from .tree import Block, Expression, Part, Statement, block, expression, statement

LOCALS = "abcd"
MAX_DEPTH = 2


@dataclass(frozen=True)
class Place:
    """An integer in shared state."""

    text: str
    size_bytes: int
    # The pointer that it is reached through, which may be null.
    pointer: str | None = None

    def guard(self, *parts: Part) -> Statement:
        """Returns a statement that runs only if the place exists."""
        if self.pointer:
            return statement(f"if ({self.pointer}) {{\n", *parts, "\n}")
        return statement(*parts)


def get_fields(owner: Object, element: str, pointer: str | None = None) -> list[Place]:
    if not owner.is_struct:
        return [Place(f"(*{pointer})" if pointer else element, owner.value_bytes, pointer)]
    prefix = f"{pointer}->" if pointer else f"{element}."
    return [Place(f"{prefix}f{at}", size, pointer) for at, size in enumerate(owner.field_bytes)]


@dataclass
class Scope:
    chance: random.Random
    makers: Sequence[Maker]
    key_count: int
    # How many key variables there are. With one, a block can have a lock for each element.
    key_variables: int
    # The flags that updates choose from.
    update_flags: Sequence[str]
    # The uses that the idioms choose from for each field.
    possible_uses: Sequence[Use]
    objects: list[Object]
    statements_left: int
    variables: dict[str, Variable] = field(default_factory=dict)
    # The pointers that a lookup has set so far.
    pointers: dict[str, Object] = field(default_factory=dict)
    results: list[str] = field(default_factory=list)
    loop_counters: list[str] = field(default_factory=list)
    depth: int = 0
    holds_lock: bool = False
    has_learnt: bool = False
    # How each field is used by the idioms, by its object's name and its position.
    uses: dict[tuple[str, int], Use] = field(default_factory=dict)

    def maybe(self, probability: float = 0.5) -> bool:
        return self.chance.random() < probability

    def declare(self, name: str, declaration: str) -> str:
        self.variables.setdefault(name, Variable(name, declaration))
        return name

    def add(self, new: Object) -> Object:
        """Returns the object that has the name of `new`, which is `new` on first use."""
        if all(each.name != new.name for each in self.objects):
            self.objects.append(new)
        return next(each for each in self.objects if each.name == new.name)

    def add_global(self, name: str, *field_bytes: int) -> Object:
        return self.add(Object(name, Kind.GLOBAL, field_bytes))

    def pick_table(self) -> Object:
        return self.chance.choice([each for each in self.objects if each.is_table])

    def pick_map(self) -> Object:
        return self.chance.choice([each for each in self.objects if each.is_map and not each.is_private])

    def pick_key(self, key: Key = Key.WORD, number: int | None = None) -> str:
        if number is None:
            number = self.chance.randrange(self.key_variables)
        name = f"{key.name.lower()}{number}"
        initial = key.spell(f"packet->key[{number}] & {self.key_count - 1}")
        return self.declare(name, f"{key.value} {name} = {initial}")

    def pick_index(self, entries: int) -> str:
        if self.maybe(0.15):
            return str(self.chance.randrange(entries))
        index = self.pick_variable() if self.maybe(0.15) else self.pick_key()
        return f"{index} & {entries - 1}"

    def pick_local(self, name: str | None = None) -> str:
        name = name or self.chance.choice(LOCALS)
        kind = spell_integer(self.chance.choice([1, 2, 4, 4, 4, 4, 8, 8, 8]))
        return self.declare(name, f"{kind} {name} = packet->word[{LOCALS.index(name) % 3}]")

    def pick_variable(self) -> str:
        if self.loop_counters and self.maybe(0.4):
            return self.chance.choice(self.loop_counters)
        return self.chance.choice(self.results) if self.results and self.maybe(0.7) else self.pick_local()

    def keep(self, *value: Part) -> tuple[Part, ...]:
        """Returns the parts of a statement that keeps a value in a local, beside earlier results."""
        local = self.pick_local(LOCALS[len(self.results) % len(LOCALS)])
        is_taken = local in self.results or self.loop_counters
        self.results.append(local)
        return (f"{local} = {local} * 31 + " if is_taken else f"{local} = ", *value, ";")

    def maybe_keep(self, *call: Part) -> tuple[Part, ...]:
        return self.keep(*call) if self.maybe(0.6) else (*call, ";")

    def look_up(self, owner: Object, key: str) -> tuple[str, Statement]:
        """Returns a pointer into a map, and the statement that sets it."""
        pointer = f"{owner.name}_p{sum(each is owner for each in self.pointers.values())}"
        self.declare(pointer, f"{owner.value_type} *{pointer} = 0")
        self.pointers[pointer] = owner
        return pointer, statement(f"{pointer} = bpf_map_lookup_elem(&${owner.name}, &{key});")

    def pick_element(self, owner: Object) -> tuple[list[Statement], list[Place]]:
        """Returns the fields of one element, after any statement that is needed to reach them."""
        if owner.kind is Kind.GLOBAL:
            return [], get_fields(owner, f"${owner.name}")
        if owner.kind is Kind.GLOBAL_ARRAY:
            return [], get_fields(owner, f"${owner.name}[{self.pick_index(owner.entries)}]")
        known = [pointer for pointer, each in self.pointers.items() if each is owner]
        if known and self.maybe(0.8):
            return [], get_fields(owner, "", self.chance.choice(known))
        pointer, lookup = self.look_up(owner, self.pick_key(owner.key))
        return [lookup], get_fields(owner, "", pointer)

    def pick_place(self, least_bytes: int = 1) -> tuple[list[Statement], Place]:
        owners = [each for each in self.objects if max(each.field_bytes) >= least_bytes and not each.is_private]
        owner = self.chance.choice(owners) if owners else self.add_global(f"wide{least_bytes}", least_bytes)
        before, fields = self.pick_element(owner)
        return before, self.chance.choice([each for each in fields if each.size_bytes >= least_bytes])

    def make_value(self, depth: int = 2) -> Expression:
        if depth == 0 or self.maybe(0.6):
            word = f"packet->word[{self.chance.randrange(3)}]"
            constant = self.chance.choice([1, 1, 2, 255, self.chance.getrandbits(31)])
            return expression(self.pick_variable() if self.maybe(0.4) else self.chance.choice([word, f"{constant}U"]))
        left, right = self.make_value(depth - 1), self.make_value(depth - 1)
        if self.maybe(0.15):
            return expression("((__u64)", left, " << (", right, " & 63))")
        return expression("(", left, f" {self.chance.choice('++-*^|&')} ", right, ")")

    def make_condition(self) -> Expression:
        if self.pointers and self.maybe(0.3):
            pointer = self.chance.choice(list(self.pointers))
            return expression(f"({pointer} {self.chance.choice(['==', '!='])} 0)")
        if self.results and self.maybe(0.3):
            return expression(f"({self.chance.choice(self.results)} {self.chance.choice(['==', '!='])} 0)")
        value = self.make_value(1) if self.maybe(0.3) else expression(self.pick_variable())
        if self.maybe(0.3):
            return expression("(", value, f" < packet->word[{self.chance.randrange(3)}])")
        return expression("((", value, f" & {self.chance.choice([1, 2, 3])}) == 0)")

    def make_statements(self) -> list[Statement]:
        made = self.chance.choice(self.makers)(self)
        self.statements_left -= max(len(made), 1)
        return made

    def make_nested(self, most: int = 2) -> Block:
        """Returns up to `most` random constructs, or none if they would be nested too deeply."""
        if self.depth >= MAX_DEPTH:
            return block()
        self.depth += 1
        made = self.make_statements()
        for _ in range(self.chance.randrange(most)):
            if self.statements_left > 0:
                made += self.make_statements()
        self.depth -= 1
        return block(*made)


# Makes one construct, of one or more statements.
Maker = Callable[[Scope], list[Statement]]
# Makes one use of a field.
Use = Callable[[Scope, Place], Statement]
