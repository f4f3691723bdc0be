"""Makes the program of a seed.

Each seed enables only a few features (swarm testing), because Vela chooses lock-free code only for
state whose every use is simple. Some programs are made of the idioms of real programs, and the others
of arbitrary accesses.
"""

import random
import re
from collections.abc import Set

from . import accesses, control, fields, idioms, maps, unpredictable
from .capture import generate_packets
from .program import Program
from .scope import Maker, Scope
from .state import LARGE_ENTRIES, Key, Kind, Object
from .tree import Statement, block

TABLE_FEATURES: dict[str, list[Maker]] = {
    "lookup": [maps.lookup],
    "update": [maps.update, maps.update, maps.copy_entry],
    "delete": [maps.delete],
    "insert-on-miss": [maps.insert_on_miss],
    "delete-and-insert": [maps.delete_and_insert],
    "outlive-entry": [maps.outlive_entry],
    "change-key": [maps.change_key],
}
ACCESS_FEATURES: dict[str, list[Maker]] = {
    "read": [accesses.read],
    "write": [accesses.write],
    "blind-update": [accesses.blind_update],
    "read-modify-write": [accesses.read_modify_write],
    "atomic-update": [accesses.atomic_update],
    "atomic-exchange": [accesses.atomic_exchange],
    "atomic-load-store": [accesses.atomic_load_or_store],
    "try-lock": [accesses.try_lock],
    "publish": [accesses.publish],
    "time": [unpredictable.last_seen, unpredictable.shared_time, unpredictable.token_bucket],
}
CONTROL_FEATURES: dict[str, list[Maker]] = {
    "branch": [control.branch],
    "loop": [control.loop],
    "local-array": [control.local_array],
    "return": [control.early_return],
    "write-packet": [control.write_packet],
    "random": [unpredictable.random_number],
}
TABLE_IDIOMS: dict[str, list[Maker]] = {
    "flow": [idioms.flow],
    "either-direction": [idioms.either_direction],
    "several-keys": [idioms.several_keys],
    "translate": [idioms.translate],
}
OTHER_IDIOMS: dict[str, list[Maker]] = {
    "record": [idioms.record],
    "scratch": [idioms.scratch],
    "ring": [idioms.ring_output, idioms.ring_reserve],
}
MAP_FEATURES = ("lru", "per-cpu", "large-table")
FEATURES = frozenset(TABLE_FEATURES).union(ACCESS_FEATURES, CONTROL_FEATURES, TABLE_IDIOMS, OTHER_IDIOMS, MAP_FEATURES)
UNPREDICTABLE = frozenset(["time", "random", "lru"])
# These include the statements that write the results into the packet.
STATEMENTS = range(3, 25)
PACKETS = 60


def _choose_makers(
    chance: random.Random, features: dict[str, list[Maker]], allowed: Set[str], count: int
) -> list[Maker]:
    names = [name for name in chance.sample(list(features), len(features)) if name in allowed]
    return [maker for name in names[:count] for maker in features[name]]


def _choose_fields(chance: random.Random, is_idiomatic: bool) -> tuple[int, ...]:
    if chance.random() < (0.25 if is_idiomatic else 0.55):
        return (chance.choice([1, 2, 4, 4, 4, 8, 8]),)
    # Each run is aligned within itself, and fills the alignment of the widest field.
    runs = [(4,), (4,), (2, 2), (1, 1, 2), (2, 1, 1)]
    if chance.random() < 0.5:
        runs = [(8,), (8,), (8,), (4, 4), (4, 2, 2), (1, 1, 2, 4)]
    return sum(chance.choices(runs, k=2), ())


def _choose_objects(chance: random.Random, has_tables: bool, is_idiomatic: bool, allowed: Set[str]) -> list[Object]:
    def maybe(feature: str, probability: float) -> bool:
        return chance.random() < probability and feature in allowed

    objects = []
    are_large = maybe("large-table", 0.35 if is_idiomatic else 0.1)
    for number in range(chance.choice([1, 1, 1, 2, 2, 3]) if has_tables else 0):
        kind = Kind.LRU if maybe("lru", 0.2) else Kind.PER_CPU_HASH if maybe("per-cpu", 0.2) else Kind.HASH
        key = chance.choice([Key.WORD, Key.WORD, Key.LONG, Key.PAIR])
        entries = chance.choice(LARGE_ENTRIES if are_large else [2, 2, 3, 4, 5, 8])
        objects.append(Object(f"table{number}", kind, _choose_fields(chance, is_idiomatic), entries, key))
    for number in range(chance.choice([0, 0, 1, 2] if has_tables else [1, 2, 2, 3, 4])):
        kind = chance.choice([Kind.ARRAY, Kind.GLOBAL, Kind.GLOBAL, Kind.GLOBAL_ARRAY])
        if maybe("per-cpu", 0.3 if is_idiomatic else 0.1):
            kind = Kind.PER_CPU_ARRAY
        is_global = kind in (Kind.GLOBAL, Kind.GLOBAL_ARRAY)
        name = f"{'global' if is_global else 'array'}{number}"
        entries = 1 if kind is Kind.GLOBAL else chance.choice([2, 4, 8])
        initial = chance.randrange(256) if is_global and chance.random() < 0.3 else 0
        objects.append(Object(name, kind, _choose_fields(chance, is_idiomatic), entries, initial=initial))
    return objects


def _fill_tables(scope: Scope, body: list[Statement]) -> None:
    """Adds an insert to each table that the body uses but would leave empty."""
    text = str(block(*body))
    for table in [each for each in scope.objects if each.is_table and f"${each.name}," in text]:
        if not re.search(rf"update_elem\(&\${table.name}, \S+ &value, BPF_(ANY|NOEXIST)", text):
            body.insert(scope.chance.randint(0, len(body)), maps.fill(scope, table))


def _choose_idioms(chance: random.Random, allowed: Set[str]) -> tuple[list[Maker], list[Object]]:
    makers = _choose_makers(chance, TABLE_IDIOMS, allowed, chance.choice([0, 0, 0, 1, 1, 1, 2]))
    has_tables = bool(makers)
    if "record" in allowed and chance.random() < (0.3 if has_tables else 0.8):
        makers += 2 * [idioms.record]
    makers += _choose_makers(chance, OTHER_IDIOMS, allowed, chance.choice([0, 1] if makers else [1]))
    # A stray access often takes away the reason for a method, which Vela must notice.
    if chance.random() < 0.25:
        strays = {**ACCESS_FEATURES, **(TABLE_FEATURES if has_tables else {})}
        makers += _choose_makers(chance, strays, allowed, 1)[:1]
    return makers, _choose_objects(chance, has_tables, True, allowed)


def _choose_constructs(chance: random.Random, allowed: Set[str]) -> tuple[list[Maker], list[Object]]:
    makers = _choose_makers(chance, TABLE_FEATURES, allowed, chance.choice([0, 0, 1, 1, 2, 3]))
    only_learns = chance.random() < 0.15 and "insert-on-miss" in allowed
    if only_learns:
        makers = [maps.learn]
    objects = _choose_objects(chance, bool(makers), False, allowed)
    access_count = chance.randint(0 if makers else 1, 1 if only_learns else 3)
    return makers + _choose_makers(chance, ACCESS_FEATURES, allowed, access_count), objects


def _draw(seed: int, chance: random.Random, is_idiomatic: bool, allowed: Set[str]) -> Program:
    makers, objects = (_choose_idioms if is_idiomatic else _choose_constructs)(chance, allowed)
    # A large table needs more keys and packets than it has entries, or it would never fill.
    large = max((each.entries for each in objects if each.is_large), default=0)
    # Statements that touch state are twice as likely as others.
    makers = 2 * (makers or [accesses.blind_update])
    makers += _choose_makers(chance, CONTROL_FEATURES, allowed, chance.choice([0, 1, 1, 2, 3]))
    uses = fields.USES + (fields.TIMES if "time" in allowed else [])
    scope = Scope(
        chance,
        makers,
        key_count=1 << large.bit_length() if large else chance.choice([2, 4, 4, 8, 8, 16]),
        key_variables=chance.choice([1, 2, 2, 3]),
        update_flags=chance.choice([["NOEXIST"], ["ANY"], ["ANY", "NOEXIST", "EXIST"], ["NOEXIST", "EXIST"]]),
        possible_uses=chance.sample(uses, chance.randint(1, 4)),
        objects=objects,
        statements_left=chance.randint(2, 5 if is_idiomatic else 8),
    )
    body: list[Statement] = []
    while scope.statements_left > 0:
        body += scope.make_statements()
    _fill_tables(scope, body)
    body += control.report(scope)
    if scope.results and scope.maybe():
        body.append(Statement(("if (", scope.make_condition(), ") return XDP_DROP;")))
    packets = generate_packets(chance, scope.key_count, max(PACKETS, 3 * large))
    return Program(seed, scope.key_count, tuple(scope.objects), tuple(scope.variables.values()), block(*body), packets)


def generate(seed: int, allowed: Set[str]) -> Program:
    chance = random.Random(seed)
    is_idiomatic = chance.random() < 0.6
    while True:
        program = _draw(seed, chance, is_idiomatic, allowed)
        if "$" in str(program.body) and program.body.count_statements() in STATEMENTS:
            return program
