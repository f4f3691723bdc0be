"""Runs a batch without Vela: as native code over naive maps, and in the kernel."""

import platform
import re
from dataclasses import replace
from pathlib import Path

from .process import ToolError, execute
from .program import Batch, write_kernel_source, write_source
from .result import Results, read_log

NATIVE = Path(__file__).parent / "native"
CLANG = ["clang-22", "-w", "-fwrapv", "-fno-strict-aliasing"]
BPF_FLAGS = [
    "--target=bpfel", "-mcpu=v3", "-O2", "-g", "-idirafter", f"/usr/include/{platform.machine()}-linux-gnu",
    # The combiner would index a small local array with an or, which the verifier rejects.
    "-mllvm", "-combiner-disabled",
    # Clang 22 loses the result of some relaxed atomics, and older kernels have no atomic loads or
    # stores. The packets run one at a time, so no order changes their results.
    "-D__ATOMIC_RELAXED=__ATOMIC_SEQ_CST",
    "-D__atomic_load_n(pointer,order)=(*(pointer))",
    "-D__atomic_store_n(pointer,value,order)=(*(pointer) = (value))",
    "-D__sync_lock_release(pointer)=(*(pointer) = 0)",
]


def build_naive_maps(folder: Path) -> Path:
    execute(folder, *CLANG, "-O2", f"-I{NATIVE}", "-c", str(NATIVE / "naive.c"))
    return folder / "naive.o"


def run_native(batch: Batch, folder: Path, naive_maps: Path) -> Results:
    prints = (
        f'naive_print_map("{name}", NAIVE_MAP(&{name}));\n'
        if each.is_map
        else f'naive_print_global("{name}", &{name}, sizeof {name});\n'
        for program in batch
        for name, each in program.get_objects().items()
    )
    (folder / "native.c").write_text(f"{write_source(batch)}void print_state(void) {{\n{''.join(prints)}}}\n")
    # Vela runs LLVM's optimiser, so the oracle does not.
    execute(folder, *CLANG, "-O0", f"-I{NATIVE}", "native.c", str(naive_maps), "-o", "native")
    return read_log(batch, execute(folder, "./native", stdin=(folder / "capture.pcap").read_bytes()))


def has_kernel(folder: Path) -> bool:
    try:
        execute(folder, "kernel-run", "--probe")
    except ToolError:
        return False
    return True


def run_in_kernel(batch: Batch, folder: Path, names: set[str]) -> Results:
    """Returns the results of those of the named programs that the verifier accepts."""
    while names:
        (folder / "kernel.c").write_text(write_kernel_source(batch, names))
        execute(folder, *CLANG, *BPF_FLAGS, "-c", "kernel.c")
        try:
            log = execute(folder, "kernel-run", "--state", "kernel.o", "capture.pcap", "entry")
        except ToolError as error:
            rejected = names & set(re.findall(r"prog '(\w+)': BPF program load failed", error.output))
            if not rejected:
                raise
            names = names - rejected
        else:
            results = read_log(batch, log)
            return {name: replace(results[name], shows_per_cpu=False) for name in names}
    return {}
