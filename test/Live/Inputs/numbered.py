"""Numbered packets for NATLB, and what a serial run makes of them."""

import atexit
import random
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from software_nic import count_drops, run_vela, wait_until

NATLB = [sys.argv[1], "-DPER_GROUP"]
SCRATCH = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, SCRATCH)
SOCKET = SCRATCH / "socket"
PCAP_HEAD = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
GET_COUNTERS = [f"get dip_cntr {index}" for index in range(4096)]


def make_frames(count):
    generator = random.Random(1)
    return [struct.pack("!12xHBxH4xBB2xII4xH2xI14x", 0x800, 0x45, 46, 64, 17, generator.randrange(300),
                        0xC0000200 + generator.randrange(40), 26, number) for number in range(count)]


def get_shard(frame):
    return (struct.unpack_from("!I", frame, 30)[0] * 0x9E3779B1 >> 24) & 255


def to_records(frames):
    return b"".join(struct.pack("<8xII", len(frame), len(frame)) + frame for frame in frames)


def write_capture(name, frames):
    (SCRATCH / name).write_bytes(PCAP_HEAD + to_records(frames))
    return SCRATCH / name


def read_numbers(path):
    data = path.read_bytes()
    return [struct.unpack_from("!I", data, at + 16 + 42)[0] for at in range(24, len(data), 16 + 60)]


def read_counters(card):
    return [card.run(command).strip() for command in GET_COUNTERS]


def run_serially(frames):
    (SCRATCH / "commands").write_text("\n".join(["finish", *GET_COUNTERS]))
    return subprocess.run(["vela", "run", *NATLB, "--target", "host", "--control", SCRATCH / "commands",
                           "--trace", write_capture("serial.pcap", frames)],
                          check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()[:-1]


def start_nic(frames, *flags):
    """It handles 10,000 packets a second, and is offered none yet."""
    return run_vela(SOCKET, "vela", "run", *NATLB, "--trace", write_capture("offered.pcap", frames), "--rate", 0,
                    "--fallback", "--threads", 2, "--service-time", 200_000, "--socket", SOCKET, *flags)


def drain(card):
    card.run("rate", 0)
    last = None

    def is_still():
        nonlocal last
        earlier, last = last, card.status()
        return earlier and all(earlier[side] == last[side] and not last[side]["waiting"] for side in ("wire", "fallback"))
    wait_until(is_still, "the queues are empty")
    return last


def check_exactly_once(card, frames, sent):
    """Stops the NIC, whose output is `sent`."""
    status = drain(card)
    counters = read_counters(card)
    card.run("quit")
    assert card.owner.wait() == 0
    numbers = read_numbers(sent)
    assert len(set(numbers)) == len(numbers) == status["wire"]["offered"] - count_drops(status)
    assert len(numbers) == status["wire"]["processed"] + status["fallback"]["processed"]
    assert min(status["wire"]["processed"], status["fallback"]["processed"]) > 100
    assert counters == run_serially([frames[number] for number in sorted(numbers)])
    print(card.owner.stdout.read(), end="")
