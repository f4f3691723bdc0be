"""Drives `vela run` and nfctl's socket, for benchmarks and tests."""

import json
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Status = dict[str, Any]


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 180
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.02)


class Card:
    def __init__(self, path: Path, owner: "subprocess.Popen[str]") -> None:
        self.owner = owner
        self.socket = socket.socket(socket.AF_UNIX)
        wait_until(lambda: owner.poll() is not None or self.socket.connect_ex(str(path)) == 0, "nfctl listens")
        self.lines = self.socket.makefile()

    def run(self, *words: object) -> str:
        self.socket.sendall(" ".join(map(str, words)).encode() + b"\n")
        reply = ""
        while (line := self.lines.readline()) != "ok\n":
            if not line or line.startswith("error: "):
                raise RuntimeError(line or "nfctl has gone")
            reply += line
        return reply

    def status(self) -> Status:
        status: Status = json.loads(self.run("status"))
        return status

    def await_fallback(self) -> None:
        wait_until(lambda: self.status()["fallback"]["is_attached"], "the fallback is attached")

    def list_children(self) -> dict[str, int]:
        pids = Path(f"/proc/{self.owner.pid}/task/{self.owner.pid}/children").read_text().split()
        return {Path(f"/proc/{pid}/comm").read_text().strip(): int(pid) for pid in pids}


def count_drops(status: Status) -> int:
    return int(status["wire"]["dropped"] + status["fallback"]["dropped"])


@contextmanager
def run_vela(path: Path, *command: object) -> Iterator[Card]:
    """`command` must come to listen at `path`. It is stopped at the end."""
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as owner:
        try:
            yield Card(path, owner)
        finally:
            owner.terminate()
            owner.wait()
