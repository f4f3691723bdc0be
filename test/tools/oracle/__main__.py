"""The command line. It exits with 1 if a program fails, and with 2 if the run itself cannot go on."""

import argparse
import io
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from . import oracles, trials
from .campaign import Campaign
from .engines import JIT, OBJECT, TARGETS
from .generator import FEATURES, UNPREDICTABLE, generate
from .process import ToolError
from .program import write_source

COMMAND = "utils/random-programs.sh"


def parse_seeds(text: str) -> list[int]:
    seeds: set[int] = set()
    for item in text.split(","):
        first, colon, end = item.partition(":")
        run = range(int(first), int(end) if colon else int(first) + 1)
        if not run or run.start < 0:
            raise argparse.ArgumentTypeError("expected SEED, or FIRST:END with END above FIRST")
        seeds.update(run)
    return sorted(seeds)


def parse_count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected a number above 0")
    return int(text)


def add_mode(parser: argparse.ArgumentParser, seeds: str, batch: int, engines: list[str]) -> None:
    add = parser.add_argument
    add("--seeds", type=parse_seeds, default=seeds, metavar="FIRST:END,...",
        help=f"END is left out (default {seeds})")
    add("--jobs", type=parse_count, default=1, help="how many batches to try at once")
    add("--batch", type=parse_count, default=batch, help=f"how many programs share a file (default {batch})")
    add("--engine", action="append", choices=engines, help="try only these")
    add("--without", action="append", default=[], choices=sorted(FEATURES), metavar="FEATURE",
        help=f"generate none of: {', '.join(sorted(FEATURES))}")
    add("--first", action="store_true", help="stop at the first failure")
    add("--shrink", type=int, default=3, metavar="N", help="shrink and print the first N failures (default 3)")
    add("--output", type=Path, metavar="DIR", help="save the shrunk programs and their captures")
    add("--print", action="store_true", help="print the programs instead of trying them")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(COMMAND, description="Tests Vela on seeded random stateful XDP programs.")
    modes = parser.add_subparsers(dest="mode", required=True)
    compare = modes.add_parser("compare", help="compare the JIT and the back ends with a native build and the kernel")
    add_mode(compare, "0:10000", 40, [trials.KERNEL, JIT, OBJECT, *TARGETS])
    check = modes.add_parser("check", help="run vela check, also on programs with time, random numbers and LRU maps")
    add_mode(check, "0:1000", 8, list(TARGETS))
    check.add_argument("--schedules", type=parse_count, default=200, help="for each program and target (default 200)")
    return parser.parse_args()


def run(arguments: argparse.Namespace, folder: Path) -> bool:
    features = FEATURES - set(arguments.without) - (UNPREDICTABLE if arguments.mode == "compare" else set())
    if arguments.print:
        print(write_source([generate(seed, features) for seed in arguments.seeds]), end="")
        return True
    command = [COMMAND, arguments.mode, *(f"--without={name}" for name in arguments.without)]
    trial: trials.Trial
    if arguments.mode == "compare":
        trial = partial(trials.compare, oracles.build_naive_maps(folder))
        engines = arguments.engine or [*([trials.KERNEL] if oracles.has_kernel(folder) else []), JIT, OBJECT, *TARGETS]
    else:
        trial = partial(trials.check, arguments.schedules)
        engines = arguments.engine or TARGETS
        command.append(f"--schedules={arguments.schedules}")
    return Campaign(
        trial,
        engines,
        arguments.seeds,
        features,
        batch_size=arguments.batch,
        jobs=arguments.jobs,
        stops_at_first=arguments.first,
        most_shrunk=max(arguments.shrink, 0),
        output=arguments.output,
        command=command,
    ).run()


def main() -> int:
    arguments = parse_arguments()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    try:
        with TemporaryDirectory(prefix="oracle-") as folder:
            return 0 if run(arguments, Path(folder)) else 1
    except (OSError, ToolError) as error:
        print(f"{COMMAND}: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
