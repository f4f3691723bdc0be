"""The two ways to try a batch: against the oracles, and under `vela check`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

from . import engines, methods, oracles
from .capture import encode_capture
from .process import ToolError, execute
from .program import Batch
from .result import Results, find_difference

KERNEL = "kernel"
DIFFERS = "disagrees with the native build"


@dataclass(frozen=True)
class Failure:
    engine: str
    # Shrinking keeps this the same, so that it does not wander off to another kind of fault.
    symptom: str
    details: str
    # The programs that may be to blame.
    suspects: Batch
    # The stored plan that the engine was given, if any.
    plan: str = ""


@dataclass
class Outcome:
    failures: list[Failure] = field(default_factory=list)
    # How many programs ran in the kernel, how many did not for each reason, and how many used each method.
    counts: Counter[str] = field(default_factory=Counter)

    @contextmanager
    def blaming(self, engine: str, batch: Batch, plan: Path | None = None) -> Iterator[None]:
        """Records an error of a tool as a failure."""
        try:
            yield
        except ToolError as error:
            stored = plan.read_text() if plan and plan.exists() else ""
            self.failures.append(Failure(engine, f"failed, as {error.summary}", error.output.rstrip(), batch, stored))

    def compare(self, engine: str, batch: Batch, expected: Results, actual: Results) -> None:
        for program in batch:
            name = program.name
            if name in actual and (difference := find_difference(program, expected[name], actual[name])):
                self.failures.append(Failure(engine, DIFFERS, difference, [program]))


class Trial(Protocol):
    def __call__(self, batch: Batch, chosen: Sequence[str], /) -> Outcome: ...


@contextmanager
def _open_folder(batch: Batch) -> Iterator[Path]:
    with TemporaryDirectory(prefix="oracle-") as name:
        folder = Path(name)
        (folder / "capture.pcap").write_bytes(encode_capture([program.packets for program in batch]))
        yield folder


def _compare_kernel(batch: Batch, folder: Path, expected: Results, outcome: Outcome) -> None:
    fitting = [program.name for program in batch if not program.has_small_ring]
    names = {name for name in fitting if not expected[name].outlives_entry}
    actual = oracles.run_in_kernel(batch, folder, names)
    outcome.counts["also ran in the kernel"] += len(actual)
    outcome.counts["use an entry that the kernel may have reused"] += len(fitting) - len(names)
    outcome.counts["have a ring that is too small for the kernel"] += len(batch) - len(fitting)
    outcome.counts["were rejected by the verifier"] += len(names) - len(actual)
    outcome.compare(KERNEL, batch, expected, actual)


def _compare_engines(own: list[str], batch: Batch, folder: Path, expected: Results, outcome: Outcome) -> None:
    """The engines all take the same form of the program, which is imported once."""
    if not own:
        return
    with outcome.blaming(own[0], batch):
        engines.import_batch(batch, folder, as_object=own[0] == engines.OBJECT)
        queries = engines.list_queries(batch, folder)
        for engine in own:
            with outcome.blaming(engine, batch):
                outcome.compare(engine, batch, expected, engines.run_engine(engine, batch, folder, queries))


def compare(naive_maps: Path, batch: Batch, chosen: Sequence[str]) -> Outcome:
    outcome = Outcome()
    with _open_folder(batch) as folder:
        expected = oracles.run_native(batch, folder, naive_maps)
        outcome.counts["ran natively"] += len(batch)
        if KERNEL in chosen:
            with outcome.blaming(KERNEL, batch):
                _compare_kernel(batch, folder, expected, outcome)
        selected = engines.select(chosen, batch)
        _compare_engines([each for each in selected if each not in (KERNEL, engines.OBJECT)], batch, folder, expected,
                         outcome)
        _compare_engines([each for each in selected if each == engines.OBJECT], batch, folder, expected, outcome)
    return outcome


def check(schedules: int, batch: Batch, chosen: Sequence[str]) -> Outcome:
    outcome = Outcome()
    used: set[tuple[int, str]] = set()
    with _open_folder(batch) as folder, outcome.blaming(chosen[0], batch):
        engines.import_batch(batch, folder)
        traffic = ("--zipf", "1", "--trace", "capture.pcap", "--schedules", str(schedules * len(batch)))
        for target in engines.select(chosen, batch):
            plan = folder / f"{target}.json"
            with outcome.blaming(target, batch, plan):
                used |= methods.write_plan(batch, target, plan)
                execute(folder, "vela", "check", "program.mlir", *traffic, "--target", target, "--plan", plan.name)
    for method in methods.METHODS:
        outcome.counts[f"used {method}"] = sum(each == method for _, each in used)
    return outcome


def reproduce(trial: Trial, failure: Failure, batch: Batch) -> Failure | None:
    """Returns how `batch` fails, if it is in the way of `failure`."""
    return next((each for each in trial(batch, [failure.engine]).failures if each.symptom == failure.symptom), None)


def isolate(trial: Trial, failure: Failure) -> Iterator[Failure]:
    """Bisects a failure of a whole batch, in the order of its seeds."""
    middle = len(failure.suspects) // 2
    is_explained = False
    for half in (failure.suspects[:middle], failure.suspects[middle:]) if middle else ():
        if smaller := reproduce(trial, failure, half):
            is_explained = True
            yield from isolate(trial, smaller)
    if not is_explained:
        yield failure
