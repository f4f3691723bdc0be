"""Constructs that call the helpers for maps."""

from .scope import Scope, get_fields
from .state import Object
from .tree import Part, Statement, block, statement


def _update(scope: Scope, owner: Object, key: str, flag: str | None = None) -> Statement:
    fields: list[Part] = []
    for _ in owner.field_bytes:
        fields += [", ", scope.make_value(1)]
    flag = flag or scope.chance.choice(scope.update_flags)
    call = f"bpf_map_update_elem(&${owner.name}, &{key}, &value, BPF_{flag})"
    return statement(f"{{\n{owner.value_type} value = {{", *fields[1:], "};\n", *scope.maybe_keep(call), "\n}")


def _delete(scope: Scope, table: Object, key: str) -> Statement:
    return statement(*scope.maybe_keep(f"bpf_map_delete_elem(&${table.name}, &{key})"))


def _read(scope: Scope, owner: Object, pointer: str) -> Statement:
    place = scope.chance.choice(get_fields(owner, "", pointer))
    return place.guard(*scope.keep(place.text))


def _add(scope: Scope, owner: Object, pointer: str) -> Statement:
    place = scope.chance.choice(get_fields(owner, "", pointer))
    return place.guard(f"{place.text} += ", scope.make_value(0), ";")


def _sometimes(scope: Scope, inner: Statement) -> Statement:
    return statement("if (", scope.make_condition(), ") {\n", block(inner), "}") if scope.maybe() else inner


def lookup(scope: Scope, owner: Object | None = None) -> list[Statement]:
    owner = owner or scope.pick_map()
    pointer, found = scope.look_up(owner, scope.pick_key(owner.key))
    return [found, _read(scope, owner, pointer) if scope.maybe() else statement(*scope.keep(f"({pointer} != 0)"))]


def update(scope: Scope) -> list[Statement]:
    owner = scope.pick_map()
    return [_sometimes(scope, _update(scope, owner, scope.pick_key(owner.key)))]


def copy_entry(scope: Scope) -> list[Statement]:
    """Updates a table with a value that is in the table."""
    table = scope.pick_table()
    pointer, found = scope.look_up(table, scope.pick_key(table.key))
    flag = scope.chance.choice(scope.update_flags)
    call = f"bpf_map_update_elem(&${table.name}, &{scope.pick_key(table.key)}, {pointer}, BPF_{flag})"
    return [found, statement(f"if ({pointer}) {{\n", *scope.maybe_keep(call), "\n}")]


def delete(scope: Scope) -> list[Statement]:
    table = scope.pick_table()
    return [_sometimes(scope, _delete(scope, table, scope.pick_key(table.key)))]


def insert_on_miss(scope: Scope, may_add: bool = True) -> list[Statement]:
    table = scope.pick_table()
    key = scope.pick_key(table.key)
    pointer, found = scope.look_up(table, key)
    between = lookup(scope, table if scope.maybe(0.7) else None) if scope.maybe(0.6) else []
    # The other lookup's result may wait until after the insert.
    after = [between.pop()] if between and scope.maybe() else []
    if scope.maybe(0.25):
        between += scope.make_nested(1).statements
    miss = [_update(scope, table, key, "NOEXIST" if scope.maybe(0.8) else None)]
    if scope.maybe(0.25):
        miss.append(statement(*found.parts))
    if scope.maybe(0.6):
        after.append((_add if may_add and scope.maybe() else _read)(scope, table, pointer))
    return [found, *between, statement(f"if (!{pointer}) {{\n", block(*miss), "}"), *after]


def learn(scope: Scope) -> list[Statement]:
    """Inserts into a table in one place only, which lets Vela do without a lock."""
    if scope.has_learnt:
        return lookup(scope)
    scope.has_learnt = True
    return insert_on_miss(scope, may_add=scope.maybe(0.25))


def delete_and_insert(scope: Scope) -> list[Statement]:
    """Deletes and inserts one key, in either order."""
    table = scope.pick_table()
    key = scope.pick_key(table.key)
    pair = [_delete(scope, table, key), _update(scope, table, key, scope.chance.choice(["NOEXIST", "ANY"]))]
    scope.chance.shuffle(pair)
    return [pair[0], _sometimes(scope, pair[1])]


def outlive_entry(scope: Scope) -> list[Statement]:
    """Uses a pointer after its entry may have been removed, and its memory wanted for others."""
    table = scope.pick_table()
    key = scope.pick_key(table.key)
    pointer, found = scope.look_up(table, key)

    def change(changed: str, deletes: bool) -> Statement:
        return _delete(scope, table, changed) if deletes else _update(scope, table, changed, "ANY")

    changes = [change(key, scope.maybe())]
    changes += [change(scope.pick_key(table.key), scope.maybe(0.25)) for _ in range(scope.chance.randint(0, 3))]
    if scope.maybe(0.3):
        counter = scope.declare("turn", "__u32 turn = 0")
        head = f"#pragma nounroll\nfor ({counter} = 0; {counter} <= (packet->key[3] & 7); ++{counter}) {{\n"
        changes = [statement(head, block(*changes), "}")]
    writes = [_add(scope, table, pointer)] if scope.maybe() else []
    return [found, *changes, *writes, _read(scope, table, pointer)]


def change_key(scope: Scope) -> list[Statement]:
    key = scope.pick_map().key
    number = f"{scope.pick_variable()} & {scope.key_count - 1}"
    return [statement(f"{scope.pick_key(key)} = {key.spell(number)};")]


def fill(scope: Scope, table: Object) -> Statement:
    """Returns an insert for a table that nothing else would put entries in."""
    return _sometimes(scope, _update(scope, table, scope.pick_key(table.key), "NOEXIST"))
