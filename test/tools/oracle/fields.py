"""The uses that real programs make of a field. A field keeps one use throughout a program, which is what
lets Vela's methods apply to it."""

from .scope import Place, Scope, Use
from .state import spell_integer
from .tree import Part, Statement, block, statement
from .unpredictable import pick_time


def _make_amount(scope: Scope) -> Part:
    """Mostly returns a value that depends on no state."""
    if scope.maybe(0.2):
        return scope.make_value(1)
    return scope.chance.choice(["1", "1", "200", f"packet->word[{scope.chance.randrange(3)}]"])


def _when(scope: Scope, *inner: Statement) -> Statement:
    return statement(f"if ((packet->word[{scope.chance.randrange(3)}] & 3) == 1) {{\n", block(*inner), "}")


def constant(scope: Scope, place: Place) -> Statement:
    return place.guard(*scope.keep(place.text))


def unread_sum(scope: Scope, place: Place) -> Statement:
    amount = _make_amount(scope)
    spellings: list[tuple[Part, ...]] = [
        (f"{place.text}++;",),
        (f"{place.text} += ", amount, ";"),
        (f"{place.text} -= ", amount, ";"),
        (f"{place.text} = ", amount, f" + {place.text};"),
    ]
    if place.size_bytes >= 4:
        spellings += [(f"__sync_fetch_and_add(&{place.text}, ", amount, ");")] * 2
    return place.guard(*scope.chance.choice(spellings))


def read_sum(scope: Scope, place: Place) -> Statement:
    """Adds on most paths, and reads, clears or halves the sum on the others."""
    add = place.guard(f"{place.text} += ", _make_amount(scope), ";")
    other = [constant(scope, place)]
    if scope.maybe(0.3):
        other.append(place.guard(f"{place.text} = 0;"))
    if scope.maybe(0.3):
        return statement(block(add, _when(scope, *other)))
    if scope.maybe():
        other.append(place.guard(f"{place.text} = {place.text} >> 1;"))
    return statement("if (packet->word[1] & 3) {\n", block(add), "} else {\n", block(*other), "}")


def flags(scope: Scope, place: Place) -> Statement:
    return place.guard(f"{place.text} |= 1U << (packet->word[{scope.chance.randrange(3)}] & 7);")


def extreme(scope: Scope, place: Place) -> Statement:
    """Keeps a maximum or a minimum."""
    kind, old, beats = spell_integer(place.size_bytes), place.text, scope.chance.choice([">", ">", ">=", "<"])
    change = scope.chance.choice([
        f"if (sample {beats} {old}) {old} = sample;",
        f"{old} = sample {beats} {old} ? sample : {old};",
        f"{kind} best = {old};\nif (sample {beats} best) best = sample;\n{old} = best;",
    ])
    result = ("\n", *scope.keep(old)) if scope.maybe(0.25) else ()
    return place.guard(f"{{\n{kind} sample = packet->word[{scope.chance.randrange(3)}];\n{change}", *result, "\n}")


def unread_store(scope: Scope, place: Place) -> Statement:
    return place.guard(f"{place.text} = ", _make_amount(scope), ";")


def phase(scope: Scope, place: Place) -> Statement:
    """Reads on every path, and writes on few."""
    change = place.guard(f"{place.text} = {place.text} * 3 + ", _make_amount(scope), ";")
    return statement(block(constant(scope, place), _when(scope, change)))


def ticket(scope: Scope, place: Place) -> Statement:
    """Takes a number, or exchanges a value with a branch between the read and the write."""
    if scope.maybe(0.6):
        return place.guard(*scope.keep(scope.chance.choice([f"{place.text}++", f"++{place.text}"])))
    old = f"{{\n{spell_integer(place.size_bytes)} old = {place.text};\nif (old & 1) {{\n"
    return place.guard(old, *scope.keep("old"), f"\n}}\n{place.text} = packet->word[0];\n}}")


def _spell_time(scope: Scope, place: Place) -> str:
    time = pick_time(scope)
    return time if place.size_bytes == 8 else f"({spell_integer(place.size_bytes)})({time} >> 4)"


def unread_time(scope: Scope, place: Place) -> Statement:
    return place.guard(f"{place.text} = {_spell_time(scope, place)};")


def compared_time(scope: Scope, place: Place) -> Statement:
    """Compares a time with the clock, and then rewrites it."""
    kind = spell_integer(place.size_bytes)
    start = f"{{\n{kind} time = {_spell_time(scope, place)};\n"
    is_old = f"({kind})(time - {place.text}) > {scope.chance.choice([2, 300, 50000])}"
    store = f"{place.text} = time;"
    inside, after = scope.chance.choice([("", store), ("", store), (store, "")])
    return place.guard(start, f"if ({is_old}) {{\n", *scope.keep("77"), f"{inside}\n}}\n{after}\n}}")


USES: list[Use] = [constant, flags, extreme, extreme, unread_store, phase, ticket, *[unread_sum, read_sum] * 4]
TIMES: list[Use] = [unread_time, unread_time, compared_time, compared_time]


def get_use(scope: Scope, owner: str, at: int, place: Place) -> Use:
    if (owner, at) not in scope.uses:
        fitting = [use for use in scope.possible_uses if use not in TIMES or place.size_bytes >= 4]
        scope.uses[owner, at] = scope.chance.choice(fitting or [unread_sum])
    return scope.uses[owner, at]


def use_some(scope: Scope, owner: str, places: list[Place]) -> list[Statement]:
    """Uses one to three of an element's fields."""
    chosen = scope.chance.sample(list(enumerate(places)), scope.chance.randint(1, min(len(places), 3)))
    return [get_use(scope, owner, at, place)(scope, place) for at, place in chosen]


def make_initial(scope: Scope, owner: str, at: int, place: Place) -> Part:
    """Returns the value of a field in a new entry."""
    return _spell_time(scope, place) if get_use(scope, owner, at, place) in TIMES else _make_amount(scope)
