"""Calibrates on, and checks against, the eight rates of Xi et al."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

from running import ROOT, VELA, generate_traffic, run, vela_json
from validation_table import Comparison, Json, Kind, Row

CARDS = ("agilio-cx", "bluefield3")


@dataclass(frozen=True)
class Rate:
    nf: str
    card: str
    variant: str
    flags: str
    mpps: float


# The paper gives "under 10" for NATLB without steering on BlueField-3.
RATES = [
    Rate("NATLB", "agilio-cx", "unsteered", "--sync locks --steering off", 7),
    Rate("NATLB", "agilio-cx", "steered", "--sync locks --steering on", 9.5),
    Rate("NATLB", "bluefield3", "unsteered", "--sync locks --steering off", 10),
    Rate("NATLB", "bluefield3", "steered", "--sync locks --steering on", 20),
    Rate("McRouter", "agilio-cx", "uncached", "--no-caches", 10.9),
    Rate("McRouter", "agilio-cx", "cached", "", 13.1),
    Rate("McRouter", "bluefield3", "uncached", "-DTABLE_BYTES=(2ULL<<30) --no-caches", 21.7),
    Rate("McRouter", "bluefield3", "cached", "-DTABLE_BYTES=(2ULL<<30)", 23.5),
]


@dataclass(frozen=True)
class Parameter:
    """A figure of a card that nobody has published, and the rates that it is calibrated on."""
    name: str
    nf: str
    card: str
    variants: tuple[str, ...]
    # What the profile would assume without those rates.
    default: float
    bounds: tuple[float, float]

    def set(self, profile: Json, value: float) -> None:
        value = float(f"{value:.3g}")
        if self.name == "bytes_per_operation":
            for curve in profile["curves"]:
                if self.name in curve.get("scaled", {}):
                    curve["scaled"][self.name] = value
        elif self.name == "payload_wait_cycles":
            profile["timing"]["wait_cycles"] |= {"payload_read": value, "payload_write": value}
        else:
            profile["timing"][self.name] = value


PARAMETERS = [
    Parameter("hand_over_cycles", "NATLB", "agilio-cx", ("steered",), 0, (10, 2000)),
    Parameter("contended_atomic_cycles", "NATLB", "agilio-cx", ("unsteered",), 3.2, (3.2, 30)),
    Parameter("bytes_per_operation", "McRouter", "agilio-cx", ("uncached", "cached"), 64, (8, 64)),
    Parameter("hand_over_cycles", "NATLB", "bluefield3", ("steered",), 0, (10, 2000)),
    Parameter("contended_atomic_cycles", "NATLB", "bluefield3", ("unsteered",), 1, (1, 63)),
    Parameter("payload_wait_cycles", "McRouter", "bluefield3", ("uncached", "cached"), 63, (10, 683)),
]


class Study:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        flows = generate_traffic(scratch / "flows.pcap")
        requests = generate_traffic(scratch / "requests.pcap", "--memcached", 1, "--keys", 1 << 18)
        self.arguments: dict[Rate, list[object]] = {}
        for number, rate in enumerate(RATES):
            program = ROOT / f"examples/{rate.nf.lower()}/{rate.nf.lower()}.c"
            flags = rate.flags.split()
            workload = scratch / f"paper{number}.json"
            run(VELA, "profile", program, *flags[:2 if rate.nf == "NATLB" else rate.card == "bluefield3"],
                "--trace", flows if rate.nf == "NATLB" else requests, "-o", workload)
            self.arguments[rate] = [program, *flags, "--workload", workload]

    def compare(self, rate: Rate, profiles: dict[str, Json]) -> Comparison:
        path = self.scratch / "trial.json"
        path.write_text(json.dumps(profiles[rate.card]))
        plan = vela_json("plan", *self.arguments[rate], "--target", path)
        return Comparison.of_plan(f"{rate.nf} on {rate.card}, {rate.variant}", plan, rate.mpps)

    def calibrate(self, parameter: Parameter, profiles: dict[str, Json]) -> float:
        """The rates move one way with each parameter, so bisection finds where their errors balance."""
        rates = [rate for rate in RATES if (rate.nf, rate.card) == (parameter.nf, parameter.card)
                 and rate.variant in parameter.variants]

        def get_bias(value: float) -> float:
            parameter.set(profiles[parameter.card], value)
            return sum(math.log1p(self.compare(rate, profiles).error) for rate in rates)

        low, high = parameter.bounds
        rises = get_bias(high) > get_bias(low)
        for _ in range(10):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if (get_bias(middle) < 0) == rises else (low, middle)
        parameter.set(profiles[parameter.card], math.sqrt(low * high))
        return math.sqrt(low * high)

    def calibrate_without(self, nf: str) -> dict[str, Json]:
        profiles = load_profiles()
        for parameter in PARAMETERS:
            parameter.set(profiles[parameter.card], parameter.default)
        for parameter in PARAMETERS:
            if parameter.nf != nf:
                value = self.calibrate(parameter, profiles)
                print(f"Calibrated{' without ' + nf if nf else ''}: {parameter.card} {parameter.name} = {value:.3g}")
        return profiles


def load_profiles() -> dict[str, Json]:
    return {card: json.loads((ROOT / f"profiles/{card}.json").read_text()) for card in CARDS}


def check_paper(scratch: Path, prints_calibration: bool) -> list[Row]:
    study = Study(scratch)
    if prints_calibration:
        study.calibrate_without("")
    shipped = load_profiles()
    rows = [Row(Kind.CALIBRATION, "The paper's eight rates", [study.compare(rate, shipped) for rate in RATES], "25%")]
    for nf in ("NATLB", "McRouter"):
        profiles = study.calibrate_without(nf)
        rows.append(Row(Kind.VALIDATION, f"The paper's {nf}, left out of the calibration",
                        [study.compare(rate, profiles) for rate in RATES if rate.nf == nf]))
    return rows
