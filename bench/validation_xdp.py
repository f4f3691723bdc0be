"""Checks against the rates that Krude et al. measured under the kernel's XDP offload."""

import csv
import struct
from dataclasses import dataclass
from pathlib import Path

from running import ROOT, VELA, generate_traffic, in_parallel, run, vela_json
from validation_table import Comparison, Json, Kind, Row

UNFITTED = ROOT / "profiles/sources/agilio-cx-xdp.json"
THREADS_PER_CORE = 4
SOURCE = "three programs that Krude et al. measured on 5 cores, starting from the instructions that Linux's nfp/bpf/jit.c emits"


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


@dataclass
class Sample:
    program: Path
    capture: Path
    threads: int
    mpps: float

    def plan(self, profile: object) -> Json:
        return vela_json("plan", self.program, "--target", profile, "--threads", self.threads, "--trace", self.capture)

    def compare(self, profile: object) -> Comparison:
        return Comparison.of_plan(f"{self.program.name} {self.capture.stem}", self.plan(profile), self.mpps)


def read_samples(measurements: Path, objects: Path, scratch: Path) -> list[Sample]:
    samples = []
    for number, row in enumerate(read_rows(measurements / "programs.csv")):
        frame = bytes.fromhex(row["packet"])
        capture = scratch / f"row{number}.pcap"
        capture.write_bytes(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
                            + struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame)
        samples.append(Sample(objects / f"{row['program']}.bpf.o", capture,
                              THREADS_PER_CORE * int(row["cores"]), int(row["pps_mean"]) / 1e6))
    return samples


def fit(counted: list[tuple[Sample, Json]], profile: Path) -> Path:
    with profile.with_suffix(".csv").open("w") as file:
        writer = csv.DictWriter(file, ["program", "threads", "mpps", *counted[0][1]])
        writer.writeheader()
        for sample, work in counted:
            writer.writerow({"program": sample.program.name, "threads": sample.threads, "mpps": sample.mpps} | work)
    run(VELA, "fit", "--costs", profile.with_suffix(".csv"), "--target", UNFITTED, "--source", SOURCE, "-o", profile)
    return profile


def check_programs(measurements: Path, objects: Path, scratch: Path) -> list[Row]:
    """Leaves the profile that is fitted to all programs in the scratch folder."""
    samples = read_samples(measurements, objects, scratch)
    plans = in_parallel(lambda sample: sample.plan(UNFITTED), samples)
    counted = [(sample, plan["work"]) for sample, plan in zip(samples, plans)]
    rows = []
    for program in sorted({sample.program for sample in samples}):
        profile = fit([pair for pair in counted if pair[0].program != program], scratch / "others.json")
        own = [sample for sample in samples if sample.program == program]
        rows.append(Row(Kind.VALIDATION, f"XDP offload: {program.name.split('.')[0]}, left out of the fit",
                        in_parallel(lambda sample: sample.compare(profile), own), "15%"))
    fit(counted, scratch / "agilio-cx-xdp.json")
    return [*rows, Row(Kind.CALIBRATION, "XDP offload: all three programs",
                       in_parallel(lambda sample: sample.compare("agilio-cx-xdp"), samples))]


def write_program(path: Path, statement: str, count: int) -> Path:
    """The statement runs for each `row`. The rows are a line apart, so that no two accesses are merged."""
    body = "".join(f"  {statement.replace('ROW', str(row))}\n" for row in range(count))
    path.write_text(
        "#include <linux/bpf.h>\n"
        f"struct {{ __u32 cells[1024]; }} rows[{count}];\n"
        "int probe(struct xdp_md *context) {\n"
        "  if (context->data + 30 > context->data_end) return XDP_DROP;\n"
        "  __u32 key = *(__u32 *)(long)(context->data + 26), seen = 0;\n"
        f"{body}  return seen == 1 ? XDP_PASS : XDP_DROP;\n}}\n")
    return path


def check_curves(measurements: Path, scratch: Path) -> list[Row]:
    """The programs are ours, and make the same operations on memory as the measured ones."""
    capture = generate_traffic(scratch / "curves.pcap", "--packets", 50_000, "--zipf", 0)
    statements = {
        "emem_bulk_read": "seen += ((volatile __u32 *)rows[ROW].cells)[key & 1023];",
        "emem_atomic_add": "__sync_fetch_and_add(&rows[ROW].cells[key & 1023], 1);",
        "count_min": "__sync_fetch_and_add(&rows[ROW].cells[key * (0x9e3779b1U + 2 * ROW) >> 22], 1);",
    }

    def simulate(case: tuple[str, int, float]) -> tuple[Comparison, Comparison]:
        name, count, mpps = case
        program = write_program(scratch / f"{name}{count}.c", statements[name], count)
        arguments = (program, "--target", "agilio-cx", "--sram", 0, "--sync", "locks", "--trace", capture)
        return (Comparison(f"{name} {count}", vela_json("simulate", *arguments)["throughput_mpps"], mpps),
                Comparison.of_plan(f"{name} {count}", vela_json("plan", *arguments), mpps))

    results = {name: in_parallel(simulate, [
        (name, int(row.get("reads_per_packet") or row["adds_per_packet"]), int(row["pps_mean"]) / 1e6)
        for row in read_rows(measurements / f"{name}.csv") if row["cores"] == "50"]) for name in statements}
    sampled = results["emem_bulk_read"] + results["emem_atomic_add"]
    return [Row(Kind.VALIDATION, "Agilio count-min: model", [pair[1] for pair in results["count_min"]], "3%"),
            Row(Kind.VALIDATION, "Agilio count-min: simulation", [pair[0] for pair in results["count_min"]], "10%"),
            Row(Kind.CALIBRATION, "Agilio reads and adds on 50 cores: simulation", [pair[0] for pair in sampled], "10%")]
