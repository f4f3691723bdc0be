"""Checks the model against the measurements of Krude et al., and prints its errors."""

import csv
import json
import pathlib
import re
import subprocess
import sys

measurements, card, scratch = map(pathlib.Path, sys.argv[1:])
COLUMNS = "tier,engine,operation,transfer_bytes,array_bytes,intensity"


def read(name):
    return list(csv.DictReader(open(measurements / name)))


def vela(*arguments):
    return subprocess.run(["vela", *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def fit(primitive, rows, column, target, *flags):
    lines = [f"emem,{primitive},4,0,{row[column]},{int(row['pps_mean']) / 1e6}" for row in rows]
    (scratch / "samples.csv").write_text("\n".join([COLUMNS + ",mpps", *lines]))
    return vela("fit", scratch / "samples.csv", "--target", target, "-o", scratch / "fitted.json", *flags)


for cores in ("5", "10", "15"):
    rows = [row for row in read("emem_bulk_read.csv") if row["cores"] == cores]
    table = fit("bulk,read", rows, "reads_per_packet", "agilio-cx", "--fit-base")
    error = float(re.search(r"emem-bulk-read-4 +measured.* ([\d.]+)% +[\d.]+%", table)[1])
    print(f"{cores} cores: mean error {error}%")
    assert len(rows) == 6 and error <= 1

# A card that knows nothing but its base rate and the atomic adds.
bare = json.loads(card.read_text())
for curve in bare["curves"]:
    curve["scaled"]["curve"] = "emem-atomic-update-4"
(scratch / "bare.json").write_text(json.dumps(bare))
fit("atomic,update", read("emem_atomic_add.csv"), "adds_per_packet", scratch / "bare.json")
errors = []
for row in read("count_min.csv"):
    (scratch / "demand.csv").write_text(f"{COLUMNS}\nemem,atomic,update,4,0,{row['adds_per_packet']}")
    plan = json.loads(vela("predict", scratch / "demand.csv", "--target", scratch / "fitted.json", "--json"))
    errors.append((abs(plan["throughput_mpps"] * 1e6 / int(row["pps_mean"]) - 1), row["adds_per_packet"]))
mean = sum(error for error, _ in errors) / len(errors)
print(f"count-min: mean error {mean:.2%}, worst {max(errors)[0]:.1%} at {max(errors)[1]} adds")
assert len(errors) == 20 and mean <= 0.03
