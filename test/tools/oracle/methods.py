"""Makes Vela use synchronisation methods that its planner would not choose."""

import json
import random
import re
from pathlib import Path
from typing import Any

from .engines import TARGETS, get_flags
from .process import ToolError, execute
from .program import Batch

# These are all but "relaxed", which weakens the promise.
METHODS = (
    "private_state", "rings", "copies", "statistics", "plain_stores", "single_atomic", "shared_updates",
    "optimistic_reads", "shared_clock", "several_keys",
)
# A cached block needs its lock for every access, and these methods do without it.
UNCACHED = frozenset(["private_state", "rings", "copies", "single_atomic"])
# The group is the first object of a block whose methods do not work.
REFUSAL = re.compile(r"(?:no tier is allowed for all of |(?=.*cannot be kept))'\W?(\w+)")

Block = dict[str, Any]


def _get_seed(block: Block) -> int:
    return int(block["objects"][0].partition("_")[0].removeprefix("p"))


def _list_choices(block: Block, target: str) -> list[list[str]]:
    """Returns the sets of methods to try, of which the planner's own is the last.

    A program keeps the planner's choice on one target. The sets depend on nothing that shrinking changes.
    """
    seed = _get_seed(block)
    if random.Random(seed).choice(TARGETS) == target:
        return [block["methods"]]
    chance = random.Random(f"{seed} {target}")
    allowed = [each for each in METHODS if block["placement"] != "cached" or each not in UNCACHED]
    return [*([each for each in allowed if chance.random() < share] for share in (0.7, 0.4)), block["methods"]]


def write_plan(batch: Batch, target: str, path: Path) -> set[tuple[int, str]]:
    """Writes a plan beside the imported batch. Returns each program's seed with each method that it uses."""
    command = ("vela", "plan", "program.mlir", "--json", "--zipf", "1")
    # `vela check` cannot keep every hardware table that `vela plan` chooses.
    plan = json.loads(execute(path.parent, *command, "--no-hardware-tables", *get_flags(target, batch)))
    # Steering is for one set of locks, and `vela check` leaves it out.
    plan.pop("steering", None)
    choices = [(block, _list_choices(block, target)) for block in plan["blocks"] if plan["sync"] != "locks"]
    kept, changed = plan, choices
    path.write_text(json.dumps(plan))
    while changed:
        for block, sets in changed:
            block["methods"] = sets.pop(0)
        path.write_text(json.dumps(plan))
        try:
            kept = json.loads(execute(path.parent, *command, "--target", target, "--plan", path.name))
            changed = []
        except ToolError as error:
            refusal = REFUSAL.search(error.output)
            changed = [each for each in choices if refusal and refusal[1] in each[0]["objects"] and each[1]]
            if not changed:
                raise
    return {(_get_seed(block), method) for block in kept["blocks"] for method in block["methods"]}
