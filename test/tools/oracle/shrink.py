"""Makes a failing batch of programs, and its packets, as small as will still fail."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from .program import Batch, Program
from .tree import Block, Expression, Part, Statement, expression

T = TypeVar("T")
Step = Callable[[Program], Iterator[Program]]
ONE = expression("1U")


def _splice(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    return items[:at] + new + items[at + 1 :]


def _remove_runs(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """Yields the items without each half, then without each quarter, and so on."""
    length = len(items)
    while length > 1:
        length = (length + 1) // 2
        for end in range(len(items), 0, -length):
            yield items[: max(end - length, 0)] + items[end:]


def _prune(block: Block) -> Iterator[Block]:
    """Yields the block without a statement, or with a nested block in its statement's place."""
    for at, each in reversed(list(enumerate(block.statements))):
        yield Block(_splice(block.statements, at))
        for position, part in enumerate(each.parts):
            if isinstance(part, Block):
                yield Block(_splice(block.statements, at, *part.statements))
                for inner in _prune(part):
                    yield Block(_splice(block.statements, at, Statement(_splice(each.parts, position, inner))))


def _simplify_part(part: Part) -> Iterator[Part]:
    if isinstance(part, Block):
        yield from _simplify(part)
    elif isinstance(part, Expression) and part != ONE:
        yield ONE
        yield from (operand for operand in part.parts if isinstance(operand, Expression))


def _simplify(block: Block) -> Iterator[Block]:
    """Yields the block with one expression replaced by a constant or by an operand."""
    for at, each in enumerate(block.statements):
        for position, part in enumerate(each.parts):
            for simpler in _simplify_part(part):
                yield Block(_splice(block.statements, at, Statement(_splice(each.parts, position, simpler))))


STEPS: list[Step] = [
    lambda program: (replace(program, body=body) for body in _prune(program.body)),
    lambda program: (replace(program, packets=packets) for packets in _remove_runs(program.packets)),
    lambda program: (replace(program, body=body) for body in _simplify(program.body)),
]


def _descend(start: T, step: Callable[[T], Iterator[T]], fails: Callable[[T], bool]) -> T:
    """Takes every smaller candidate that fails, in one sweep that does not retry those that passed."""
    passed = 0
    while (candidate := next(islice(step(start), passed, None), None)) is not None:
        if fails(candidate):
            start = candidate
        else:
            passed += 1
    return start


def shrink(batch: Batch, fails: Callable[[Batch], bool]) -> Batch:
    programs = tuple(batch)
    while True:
        before = programs
        programs = _descend(programs, _remove_runs, fails)
        for at in range(len(programs)):
            for step in STEPS:
                smaller = _descend(programs[at], step, lambda each: fails(_splice(programs, at, each)))
                programs = _splice(programs, at, smaller)
        if programs == before:
            return programs
