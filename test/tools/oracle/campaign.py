"""Tries a range of seeds on several processors, and reports what fails."""

import os
import shlex
import time
from collections import Counter
from collections.abc import Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .capture import encode_capture
from .engines import LAYOUTS, get_flags
from .generator import generate
from .program import PRELUDE, Batch, write_source
from .shrink import shrink
from .trials import KERNEL, Failure, Outcome, Trial, isolate, reproduce


@dataclass(frozen=True)
class Finding:
    failure: Failure
    batch: Batch

    @property
    def seed(self) -> int:
        return self.failure.suspects[-1].seed


def _get_processor_seconds() -> float:
    return sum(os.times()[:4])


def _describe_size(batch: Batch) -> str:
    statements = sum(program.body.count_statements() for program in batch)
    return f"statements: {statements}, packets: {sum(len(program.packets) for program in batch)}"


@dataclass(frozen=True)
class Campaign:
    trial: Trial
    engines: Sequence[str]
    # These are in ascending order.
    seeds: Sequence[int]
    features: Set[str]
    batch_size: int
    jobs: int
    stops_at_first: bool
    most_shrunk: int
    # Where to save the failures that are shrunk.
    output: Path | None
    # The words of a command that repeats this campaign, apart from its seeds and engines.
    command: Sequence[str]

    def _list_batches(self) -> list[list[int]]:
        """Returns the seeds of each batch, which share a layout, in the order of their first seeds."""
        by_layout = ([seed for seed in self.seeds if seed % len(LAYOUTS) == at] for at in range(len(LAYOUTS)))
        size = self.batch_size
        return sorted(seeds[at : at + size] for seeds in by_layout for at in range(0, len(seeds), size))

    def _try_batch(self, seeds: list[int]) -> tuple[Batch, Outcome]:
        batch = [generate(seed, self.features) for seed in seeds]
        outcome = self.trial(batch, self.engines)
        # Vela's engines share most passes, so a failure that several have alike is reported once.
        failures: dict[tuple[bool, str, int], Failure] = {}
        for failure in outcome.failures:
            failures.setdefault((failure.engine == KERNEL, failure.symptom, failure.suspects[0].seed), failure)
        most = 1 if self.stops_at_first else None
        outcome.failures = [
            each for failure in failures.values() for each in islice(isolate(self.trial, failure), most)
        ]
        return batch, outcome

    def _search(self) -> list[Finding]:
        findings: list[Finding] = []
        counts: Counter[str] = Counter()
        tried = 0
        start, start_processor = time.monotonic(), _get_processor_seconds()
        batches = self._list_batches()
        pool = ThreadPoolExecutor(self.jobs)
        try:
            for number, (batch, outcome) in enumerate(pool.map(self._try_batch, batches), 1):
                tried += len(batch)
                counts.update(outcome.counts)
                findings += [Finding(failure, batch) for failure in outcome.failures]
                for each in outcome.failures:
                    seeds = ", ".join(str(program.seed) for program in each.suspects)
                    print(f"seed {seeds}: {each.engine} {each.symptom}: " + each.details.partition("\n")[0])
                seconds = time.monotonic() - start
                print(f"{tried} of {len(self.seeds)} programs in {seconds:.0f} s, failures: {len(findings)}")
                # The other layouts' batches may hold an earlier seed that fails.
                untried = batches[number][0] if number < len(batches) else self.seeds[-1] + 1
                if self.stops_at_first and any(each.seed < untried for each in findings):
                    break
        finally:
            pool.shutdown(cancel_futures=True)
        print(f"Tried {tried} programs on {', '.join(self.engines)}.")
        for what, count in counts.items():
            print(f"  {count} {what}")
        print(f"  {(_get_processor_seconds() - start_processor) / tried:.3f} processor seconds a program")
        return sorted(findings, key=lambda each: each.seed)

    def _report(self, finding: Finding) -> None:
        failure = finding.failure
        batch = failure.suspects
        if len(batch) == 1 and not reproduce(self.trial, failure, batch):
            print(f"\nSeed {finding.seed} fails only along with others of its batch.")
            batch = finding.batch
        small = shrink(batch, lambda each: reproduce(self.trial, failure, each) is not None)
        flags = () if failure.engine == KERNEL else get_flags(failure.engine, batch)[2:]
        print(f"\nSeed {finding.seed}: {' '.join([failure.engine, *flags])} {failure.symptom}.")
        print(f"Shrunk from {_describe_size(batch)} to {_describe_size(small)}")
        print(write_source(small).removeprefix(PRELUDE))
        for program in small:
            for number, packet in enumerate(program.packets):
                print(f"Packet {number} of {program.name}: {packet}")
        last_failure = reproduce(self.trial, failure, small) or failure
        print(last_failure.details)
        if self.output:
            self.output.mkdir(parents=True, exist_ok=True)
            path = self.output / f"seed-{finding.seed}.c"
            path.write_text(write_source(small))
            path.with_suffix(".pcap").write_bytes(encode_capture([program.packets for program in small]))
            if last_failure.plan:
                path.with_suffix(".json").write_text(last_failure.plan)
            print(f"Saved as {path}, beside its capture{' and its plan' if last_failure.plan else ''}.")
        seeds = ",".join(str(program.seed) for program in batch)
        choice = ["--seeds", seeds, "--batch", str(len(batch)), "--engine", failure.engine]
        print(f"To repeat: {shlex.join([*self.command, *choice])}")

    def run(self) -> bool:
        """Returns true if every program passes."""
        findings = self._search()
        for finding in findings[: min(self.most_shrunk, 1) if self.stops_at_first else self.most_shrunk]:
            self._report(finding)
        if not findings:
            print("All passed.")
            return True
        if not self.stops_at_first:
            print(f"\nFailing seeds: {' '.join(map(str, sorted({each.seed for each in findings})))}")
        first = findings[0].seed
        print(f"The first failure is seed {first}, program {self.seeds.index(first) + 1} of the run.")
        return False
