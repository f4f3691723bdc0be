"""Constructs that touch no state themselves: branches, loops, returns and locals."""

from .scope import MAX_DEPTH, Scope
from .state import spell_integer
from .tree import Statement, block, statement


def branch(scope: Scope) -> list[Statement]:
    if scope.depth == MAX_DEPTH:
        return write_packet(scope)
    head = ("if (", scope.make_condition(), ") {\n", scope.make_nested())
    return [statement(*head, "} else {\n", scope.make_nested(1), "}") if scope.maybe(0.4) else statement(*head, "}")]


def _loop(scope: Scope, has_array: bool) -> list[Statement]:
    if scope.depth == MAX_DEPTH:
        return write_packet(scope)
    counter = scope.declare(f"i{scope.depth}", f"__u32 i{scope.depth} = 0")
    last = scope.declare(f"last{scope.depth}", f"__u32 last{scope.depth} = 0")
    start = f"#pragma nounroll\nfor ({counter} = 0, {last} = "
    head = (start, scope.make_value(0), f" & 3; {counter} <= {last}; ++{counter}) {{\n")
    scope.loop_counters.append(counter)
    body = block(*(_use_inner_array(scope) if has_array else []), *scope.make_nested().statements)
    scope.loop_counters.pop()
    if scope.maybe(0.25):
        return [statement(*head, body, "if (", scope.make_condition(), ") break;\n}")]
    return [statement(*head, body, "}")]


def loop(scope: Scope) -> list[Statement]:
    return _loop(scope, has_array=False)


def _use_inner_array(scope: Scope) -> list[Statement]:
    kind = spell_integer(scope.chance.choice([1, 2, 4, 8]))
    change = (f"inner[{scope.pick_index(4)}] += ", scope.make_value(1), ";\n")
    return [statement(f"{{\n{kind} inner[4] = {{0}};\n", *change, *scope.keep(f"inner[{scope.pick_index(4)}]"), "\n}")]


def local_array(scope: Scope) -> list[Statement]:
    if scope.maybe(0.4):
        return _loop(scope, has_array=True)
    if scope.maybe(0.3):
        return _use_inner_array(scope)
    scope.declare("outer", f"{spell_integer(scope.chance.choice([1, 2, 4, 8]))} outer[4] = {{0}}")
    return [
        statement(f"outer[{scope.pick_index(4)}] += ", scope.make_value(1), ";"),
        statement(*scope.keep(f"outer[{scope.pick_index(4)}]")),
    ]


def write_packet(scope: Scope) -> list[Statement]:
    field = scope.chance.choice(["word", "out"])
    return [statement(f"packet->{field}[{scope.chance.randrange(3)}] ^= ", scope.make_value(), ";")]


def early_return(scope: Scope) -> list[Statement]:
    # A lock that was never released would keep all later packets out of its section.
    if scope.holds_lock:
        return write_packet(scope)
    leave = block(*report(scope), statement(f"return XDP_{scope.chance.choice(['DROP', 'PASS'])};"))
    return [statement("if (", scope.make_condition(), ") {\n", leave, "}")]


def report(scope: Scope) -> list[Statement]:
    """Writes the results so far into the packet."""
    return [statement(f"packet->out[{at}] ^= {local};") for at, local in enumerate(sorted(set(scope.results)))]
