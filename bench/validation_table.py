"""The rows of the validation table."""

import statistics
from dataclasses import dataclass
from enum import Enum
from typing import Any

Json = dict[str, Any]


class Kind(Enum):
    VALIDATION = "Validation: the figures took no part in the calibration"
    CALIBRATION = "Calibration: the parameters were fitted to these figures"
    AGREEMENT = "Agreement of the model with the simulation, which share the profile"


@dataclass
class Comparison:
    name: str
    predicted: float
    reference: float
    range: tuple[float, float] | None = None

    @staticmethod
    def of_plan(name: str, plan: Json, reference: float) -> "Comparison":
        return Comparison(name, plan["throughput_mpps"], reference, (plan["low_mpps"], plan["high_mpps"]))

    @property
    def error(self) -> float:
        return self.predicted / self.reference - 1

    def describe(self) -> str:
        within = f" ({self.range[0]:.3g} to {self.range[1]:.3g})" if self.range else ""
        return f"{self.name}: {self.predicted:.3g}{within} against {self.reference:.3g}, {self.error:+.0%}"


@dataclass
class Row:
    kind: Kind
    name: str
    comparisons: list[Comparison]
    target: str = ""

    def get_cells(self) -> list[str]:
        errors = [own.error for own in self.comparisons]
        inside = [own.range[0] <= own.reference <= own.range[1] for own in self.comparisons if own.range]
        return [self.name, str(len(errors)), f"{statistics.mean(abs(error) for error in errors):.1%}",
                f"{max(errors, key=abs):+.0%}", str(sum(inside)) if inside else "", self.target]


def print_table(rows: list[Row]) -> None:
    print("| Check | Cases | Mean error | Worst | In range | Target |\n|---|---|---|---|---|---|")
    for kind in Kind:
        own = [row for row in rows if row.kind == kind]
        if own:
            print(f"| **{kind.value}** | | | | | |")
        for row in own:
            print("| " + " | ".join(row.get_cells()) + " |")
