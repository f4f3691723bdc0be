"""The idioms of real programs, which Vela's synchronisation methods are meant for."""

from . import fields
from .scope import Scope, get_fields
from .state import Kind, Object, spell_integer
from .tree import Part, Statement, block, statement


def _use(scope: Scope, owner: Object, pointer: str) -> list[Statement]:
    return fields.use_some(scope, owner.name, get_fields(owner, "", pointer))


def _insert(scope: Scope, table: Object, key: str, first: str | None = None) -> Statement:
    """`first` is the value of the entry's first field."""
    values = [fields.make_initial(scope, table.name, *each) for each in enumerate(get_fields(table, ""))]
    parts = [part for value in [first or values[0], *values[1:]] for part in (", ", value)]
    call = f"bpf_map_update_elem(&${table.name}, &{key}, &value, BPF_{scope.chance.choice(['ANY', 'NOEXIST'])})"
    result = scope.keep(call) if scope.maybe(0.4) else (call, ";")
    return statement(f"{{\n{table.value_type} value = {{", *parts[1:], "};\n", *result, "\n}")


def _maybe_close(scope: Scope, table: Object, keys: list[str]) -> list[Statement]:
    """Deletes a flow's keys for a few packets. Large tables mostly do, or they would have no lock on their capacity."""
    if not scope.maybe(0.7 if table.is_large else 0.35):
        return []
    deletes = (statement(f"bpf_map_delete_elem(&${table.name}, &{key});") for key in keys)
    return [statement("if ((packet->word[2] & 7) == 2) {\n", block(*deletes), "}")]


def _hit_or_miss(
    scope: Scope, table: Object, pointer: str, again: Statement, miss: list[Statement], close: list[Statement]
) -> list[Statement]:
    hit = [*_use(scope, table, pointer), *close]
    if scope.maybe(0.4):
        return [statement(f"if (!{pointer}) {{\n", block(*miss, again), "}"), *hit]
    return [statement(f"if ({pointer}) {{\n", block(*hit), "} else {\n", block(*miss), "}")]


def _pick_keys(scope: Scope, table: Object, count: int) -> list[str]:
    return [scope.pick_key(table.key, number) for number in scope.chance.sample(range(3), count)]


def record(scope: Scope) -> list[Statement]:
    owner = scope.chance.choice([each for each in scope.objects if not each.is_private])
    before, places = scope.pick_element(owner)
    return [*before, *fields.use_some(scope, owner.name, places)]


def flow(scope: Scope) -> list[Statement]:
    table = scope.pick_table()
    key = scope.pick_key(table.key)
    pointer, found = scope.look_up(table, key)
    miss = [_insert(scope, table, key)]
    return [found, *_hit_or_miss(scope, table, pointer, found, miss, _maybe_close(scope, table, [key]))]


def either_direction(scope: Scope) -> list[Statement]:
    """Uses the entry that one of two lookups has found."""
    table = scope.pick_table()
    keys = _pick_keys(scope, table, 2)
    pointer, found = scope.look_up(table, keys[0])
    condition = scope.chance.choice([f"!{pointer}", f"!{pointer}", "packet->word[0] & 1"])
    reverse = statement(f"if ({condition}) {pointer} = bpf_map_lookup_elem(&${table.name}, &{keys[1]});")
    miss = [_insert(scope, table, key) for key in keys[: scope.chance.randint(1, 2)]]
    return [found, reverse, *_hit_or_miss(scope, table, pointer, found, miss, _maybe_close(scope, table, keys))]


def several_keys(scope: Scope) -> list[Statement]:
    """Uses two or three elements of one map, and may move a value between them."""
    owner = scope.pick_map()
    keys = _pick_keys(scope, owner, scope.chance.choice([2, 2, 3]))
    pointers, lookups = zip(*(scope.look_up(owner, key) for key in keys))
    rest = [each for pointer in pointers if scope.maybe(0.7) for each in _use(scope, owner, pointer)[:1]]
    if scope.maybe():
        at = scope.chance.randrange(len(owner.field_bytes))
        source, target = (get_fields(owner, "", pointer)[at].text for pointer in pointers[:2])
        move = f"{target} += ({source} >> 1) + 1;\n{source} -= {source} >> 1;"
        rest.append(statement(f"if ({pointers[0]} && {pointers[1]}) {{\n{move}\n}}"))
    if owner.is_table:
        for key, pointer in list(zip(keys, pointers))[: scope.chance.randint(1, len(keys))]:
            rest.append(statement(f"if (!{pointer}) {{\n", block(_insert(scope, owner, key)), "}"))
        rest += _maybe_close(scope, owner, keys[:2])
    return [*lookups, *rest]


def translate(scope: Scope) -> list[Statement]:
    """Gives a new flow a second key, which comes from a counter."""
    table = scope.pick_table()
    back = scope.pick_table() if scope.maybe(0.3) else table
    key = scope.pick_key(table.key)
    pointer, found = scope.look_up(table, key)
    counter = f"${scope.add_global('private_next', scope.chance.choice([2, 4, 4, 8])).name}"
    number = scope.declare("number", "__u32 number = 0")
    outside = scope.declare(f"outside_{back.name}", f"{back.key.value} outside_{back.name} = {{0}}")
    takes = [f"{counter}++", f"++{counter}", f"({counter} += 3)"]
    inserts = [_insert(scope, table, key, number), _insert(scope, back, outside)]
    scope.chance.shuffle(inserts)
    miss = [
        statement(f"{number} = {scope.chance.choice(takes)};"),
        statement(f"{outside} = {back.key.spell(f'{number} & {scope.key_count - 1}')};"),
        *inserts,
    ]
    return [found, *_hit_or_miss(scope, table, pointer, found, miss, _maybe_close(scope, table, [key]))]


def scratch(scope: Scope) -> list[Statement]:
    """Writes a per-CPU buffer and reads it back. Some reads may reach bytes that an earlier packet wrote."""
    size, count = scope.chance.choice([1, 2, 4, 8]), scope.chance.choice([4, 8])
    owner = scope.add(Object("private_scratch", Kind.PER_CPU_ARRAY, (size,) * count, 2, is_scratch=True))
    size, count = owner.field_bytes[0], len(owner.field_bytes)
    slot = scope.chance.choice([0, 0, 0, 1])
    pointer, found = scope.look_up(owner, scope.declare(f"slot{slot}", f"__u32 slot{slot} = {slot}"))
    filled = scope.chance.choice([count, count, count // 2])

    def cell(index: object) -> str:
        return f"(({spell_integer(size)} *){pointer})[{index}]"

    def pick_cell() -> str:
        return cell(scope.pick_index(filled if scope.maybe(0.9) else count))

    def guard(*parts: Part) -> Statement:
        return statement(f"if ({pointer}) {{\n", *parts, "\n}")

    fills = [guard(f"__builtin_memset({pointer}, 0, {size * filled});")]
    if scope.maybe():
        stores = (statement(f"{cell(at)} = ", scope.make_value(0), ";") for at in range(filled))
        fills = [guard(*(part for each in stores for part in each.parts))]
    if scope.maybe(0.1):
        fills = [statement("if (", scope.make_condition(), ") {\n", block(*fills), "}")]
    changes = [
        guard(f"{pick_cell()} {scope.chance.choice(['=', '+=', '^='])} ", scope.make_value(1), ";")
        for _ in range(scope.chance.randint(1, 2))
    ]
    between = scope.make_nested(1).statements if scope.maybe(0.3) else ()
    return [found, *fills, *changes, *between, guard(*scope.keep(pick_cell()))]


def _pick_ring(scope: Scope) -> Object:
    return scope.add(Object("private_ring", Kind.RING, (8,), scope.chance.choice([256, 512, 1024, 4096])))


def ring_output(scope: Scope) -> list[Statement]:
    words = scope.chance.randint(1, 5)
    call = f"bpf_ringbuf_output(&${_pick_ring(scope).name}, event, {4 * words}, 0)"
    start = (f"{{\n__u32 event[{words}] = {{", scope.make_value(1), "};\n")
    output = statement(*start, *scope.maybe_keep(call), "\n}")
    return [statement("if (", scope.make_condition(), ") {\n", block(output), "}") if scope.maybe() else output]


def ring_reserve(scope: Scope) -> list[Statement]:
    ring = _pick_ring(scope)
    size = scope.chance.choice([8, 12, ring.entries // 32, ring.entries // 16, ring.entries // 8 - 8])
    start = f"{{\n__u64 *event = bpf_ringbuf_reserve(&${ring.name}, {size}, 0);\nif (event) {{\n*event = "
    end: tuple[Part, ...] = ("bpf_ringbuf_submit(event, 0);",)
    if scope.maybe(0.4):
        end = ("if (", scope.make_condition(), ") bpf_ringbuf_discard(event, 0);\nelse ", *end)
    refusals: list[tuple[Part, ...]] = [(), scope.keep("99")]
    if not scope.holds_lock:
        refusals.append(("return XDP_DROP;",))
    refusal = scope.chance.choice(refusals)
    return [statement(start, scope.make_value(1), ";\n", *end, "\n} else {\n", *refusal, "\n}\n}")]
