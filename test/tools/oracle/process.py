"""Runs the compilers and tools."""

import os
import signal
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# Generated C that deadlocks would otherwise never end.
TIMEOUT_SECONDS = 120


@dataclass
class ToolError(Exception):
    tool: str
    # Null if the tool did not end in time.
    status: int | None
    output: str

    @property
    def summary(self) -> str:
        return f"{self.tool} " + ("did not end" if self.status is None else f"exited with {self.status}")

    def __str__(self) -> str:
        return f"{self.summary}:\n{self.output.rstrip()}"


def execute(folder: Path, *command: str, stdin: bytes = b"") -> str:
    """Returns the command's standard output, or raises `ToolError`."""
    # In a process group of its own, the command can be stopped along with what it has started.
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, process_group=0
    ) as process:
        try:
            output, errors = process.communicate(stdin, TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            raise ToolError(command[0], None, "") from None
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    if process.returncode != 0:
        raise ToolError(command[0], process.returncode, (output + errors).decode(errors="replace"))
    return output.decode()
