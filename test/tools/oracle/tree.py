"""C as a tree of text.

Masks and null checks are in the text, and variables are declared outside the tree. A program thus
stays well defined when a statement is removed or an expression is replaced.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Expression:
    """An integer expression without side effects."""

    parts: tuple[str | Expression, ...]

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


@dataclass(frozen=True)
class Statement:
    parts: tuple[Part, ...]

    def __str__(self) -> str:
        return "".join(map(str, self.parts)).removesuffix("\n") + "\n"


@dataclass(frozen=True)
class Block:
    statements: tuple[Statement, ...]

    def __str__(self) -> str:
        return "".join(map(str, self.statements))

    def count_statements(self) -> int:
        nested = (part for each in self.statements for part in each.parts if isinstance(part, Block))
        return len(self.statements) + sum(block.count_statements() for block in nested)


Part = str | Expression | Block


def expression(*parts: str | Expression) -> Expression:
    return Expression(parts)


def statement(*parts: Part) -> Statement:
    return Statement(parts)


def block(*statements: Statement) -> Block:
    return Block(statements)


def indent(text: str) -> str:
    """Indents lines by the braces that end and start them."""
    lines = []
    depth = 0
    for line in text.splitlines():
        depth -= line.startswith("}")
        lines.append("  " * depth + line + "\n")
        depth += line.endswith("{")
    return "".join(lines)
