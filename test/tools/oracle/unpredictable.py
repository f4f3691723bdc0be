"""Constructs whose results the oracles cannot foretell, which are only for `vela check`."""

from .scope import Place, Scope
from .tree import Statement, statement

TIME_BYTES = 8


def pick_time(scope: Scope) -> str:
    """Returns a fresh reading of the clock, or the one from the start of the program."""
    if scope.maybe(0.4):
        return "bpf_ktime_get_ns()"
    return scope.declare("now", "__u64 now = bpf_ktime_get_ns()")


def _exchange(scope: Scope, last: Place, time: str) -> Statement:
    swap = f"{{\n__u64 time = {time}, gap = time - {last.text};\n{last.text} = time;\n"
    return last.guard(swap, *scope.keep(scope.chance.choice(["gap", "((long long)gap < 0)", "(gap > 5000)"])), "\n}")


def last_seen(scope: Scope) -> list[Statement]:
    before, last = scope.pick_place(TIME_BYTES)
    if scope.maybe(0.25):
        return [*before, last.guard(f"{last.text} = {pick_time(scope)};")]
    return [*before, _exchange(scope, last, pick_time(scope))]


def shared_time(scope: Scope) -> list[Statement]:
    """Uses one reading of the clock for two places."""
    now = scope.declare("now", "__u64 now = bpf_ktime_get_ns()")
    before, first = scope.pick_place(TIME_BYTES)
    second = Place(f"${scope.add_global('private_seen', TIME_BYTES).name}", TIME_BYTES)
    return [*before, *(_exchange(scope, last, now) for last in scope.chance.sample([first, second], 2))]


def token_bucket(scope: Scope) -> list[Statement]:
    owners = [
        each for each in scope.objects if each.is_struct and TIME_BYTES in each.field_bytes and not each.is_scratch
    ]
    owner = scope.chance.choice(owners) if owners else scope.add_global("private_bucket", TIME_BYTES, TIME_BYTES)
    before, fields = scope.pick_element(owner)
    last = next(each for each in fields if each.size_bytes == TIME_BYTES)
    tokens = scope.chance.choice([each for each in fields if each is not last]).text
    refill = (
        f"{{\n__u64 time = {pick_time(scope)}, level = {tokens} + ((time - {last.text}) >> 6);\n"
        f"{last.text} = time;\nif (level > 200) level = 200;\n{tokens} = level < 50 ? level : level - 50;\n"
    )
    return [*before, last.guard(refill, *scope.keep("level"), "\n}")]


def random_number(scope: Scope) -> list[Statement]:
    return [statement(*scope.keep("bpf_get_prandom_u32()"))]
