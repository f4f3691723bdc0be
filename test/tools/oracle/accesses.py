"""Constructs that read and write integers in state, plainly or with the source's own atomics."""

from .scope import Scope, get_fields
from .state import spell_integer
from .tree import Part, Statement, block, statement

# BPF has no atomics on less than a word.
ATOMIC_BYTES = 4


def read(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place()
    return [*before, place.guard(*scope.keep(place.text))]


def write(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place()
    return [*before, place.guard(f"{place.text} = ", scope.make_value(), ";")]


def blind_update(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place()
    return [*before, place.guard(f"{place.text} {scope.chance.choice('++++-|&^')}= ", scope.make_value(1), ";")]


def read_modify_write(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place()
    value = scope.make_value(1)
    changes: list[tuple[Part, ...]] = [
        (f"{place.text} = old {scope.chance.choice('+++-|&^')} ", value, ";"),
        (f"{place.text} = ", value, ";"),
        (f"{place.text} = old * 3 + ", value, ";"),
        ("if (old < ", value, f") {place.text} = ", value, ";"),
    ]
    change = scope.chance.choices(changes, [4, 1, 1, 1])[0]
    old = f"{spell_integer(place.size_bytes)} old = {place.text};\n"
    return [*before, place.guard("{\n", old, *change, "\n", *scope.keep("old"), "\n}")]


def atomic_update(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place(ATOMIC_BYTES)
    operation = scope.chance.choice(["add", "add", "add", "sub", "and", "or", "xor"])
    order = f", __ATOMIC_{scope.chance.choice(['RELAXED', 'ACQUIRE', 'RELEASE', 'SEQ_CST'])})"
    function, end = scope.chance.choice([
        (f"__sync_fetch_and_{operation}", ")"),
        (f"__sync_{operation}_and_fetch", ")"),
        (f"__atomic_fetch_{operation}", order),
        (f"__atomic_{operation}_fetch", order),
    ])
    return [*before, place.guard(*scope.maybe_keep(f"{function}(&{place.text}, ", scope.make_value(1), end))]


def atomic_exchange(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place(ATOMIC_BYTES)
    value = scope.make_value(1)
    expected = scope.chance.choice(["0", "packet->word[0] & 3"])
    calls: list[tuple[Part, ...]] = [
        (f"__sync_lock_test_and_set(&{place.text}, ", value, ")"),
        (f"__atomic_exchange_n(&{place.text}, ", value, ", __ATOMIC_ACQ_REL)"),
        (f"__sync_val_compare_and_swap(&{place.text}, {expected}, ", value, " & 3)"),
        (f"__sync_bool_compare_and_swap(&{place.text}, {expected}, ", value, " & 3)"),
    ]
    return [*before, place.guard(*scope.maybe_keep(*scope.chance.choice(calls)))]


def atomic_load_or_store(scope: Scope) -> list[Statement]:
    before, place = scope.pick_place(ATOMIC_BYTES)
    if scope.maybe():
        order = scope.chance.choice(["RELAXED", "ACQUIRE", "SEQ_CST"])
        return [*before, place.guard(*scope.keep(f"__atomic_load_n(&{place.text}, __ATOMIC_{order})"))]
    order = scope.chance.choice(["RELAXED", "RELEASE", "SEQ_CST"])
    return [*before, place.guard(f"__atomic_store_n(&{place.text}, ", scope.make_value(1), f", __ATOMIC_{order});")]


def _make_private(scope: Scope, name: str, sizes: list[int]) -> str:
    owner = scope.add_global(f"private_{name}", scope.chance.choice(sizes))
    return get_fields(owner, f"${owner.name}")[0].text


def try_lock(scope: Scope) -> list[Statement]:
    """Guards two globals, and perhaps more, with a lock that is written by hand."""
    if scope.holds_lock:
        return read(scope)
    lock = _make_private(scope, "lock", [4, 4, 8])
    acquire = scope.chance.choice([
        f"__sync_val_compare_and_swap(&{lock}, 0, 1) == 0",
        f"__sync_bool_compare_and_swap(&{lock}, 0, 1)",
        f"__sync_lock_test_and_set(&{lock}, 1) == 0",
        f"__atomic_exchange_n(&{lock}, 1, __ATOMIC_ACQUIRE) == 0",
        f"(__sync_fetch_and_or(&{lock}, 1) & 1) == 0",
    ])
    release = scope.chance.choice([
        f"__sync_lock_test_and_set(&{lock}, 0)",
        f"__sync_lock_release(&{lock})",
        f"__sync_fetch_and_and(&{lock}, 0)",
        f"__sync_fetch_and_sub(&{lock}, 1)",
        f"__atomic_store_n(&{lock}, 0, __ATOMIC_RELEASE)",
    ])
    guarded = []
    for name in ("left", "right"):
        place = _make_private(scope, name, [2, 4, 4, 8])
        guarded.append(statement(*scope.keep(scope.chance.choice([f"{place}++", f"({place} = {place} * 3 + 1)"]))))
    if scope.maybe(0.4):
        scope.holds_lock = True
        guarded += scope.make_nested(1).statements
        scope.holds_lock = False
    scope.chance.shuffle(guarded)
    return [statement(f"if ({acquire}) {{\n", block(*guarded), f"{release};\n}}")]


def publish(scope: Scope) -> list[Statement]:
    """Lets one packet write a message and raise a flag, and others read it once they see the flag."""
    claim, flag = _make_private(scope, "claim", [4]), _make_private(scope, "flag", [4, 8])
    message = _make_private(scope, "message", [1, 4, 8])
    lift = scope.chance.choice([
        f"__sync_fetch_and_add(&{flag}, 1)",
        f"__atomic_exchange_n(&{flag}, 1, __ATOMIC_RELEASE)",
        f"__atomic_store_n(&{flag}, 1, __ATOMIC_RELEASE)",
    ])
    see = scope.chance.choice([f"__sync_fetch_and_add(&{flag}, 0)", f"__atomic_load_n(&{flag}, __ATOMIC_ACQUIRE)"])
    is_first = f"__sync_fetch_and_add(&{claim}, 1) == 0"
    sides = [
        statement(f"if ({is_first}) {{\n{message} = ", scope.make_value(0), f" | 1;\n{lift};\n}}"),
        statement(f"if ({see}) {{\n", *scope.keep(message), "\n}"),
    ]
    scope.chance.shuffle(sides)
    return sides
