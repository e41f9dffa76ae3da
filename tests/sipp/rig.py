"""Callers and callees, SIPp's or Tandem's, in a network of their own: for interop and benchmarks/scenario-runner."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PATIENCE = 30

# SIPp's own 64 KB overflow when a busy machine leaves it waiting.
BUFFER = "4194304"


def enter_own_network() -> None:
    if "IN_OWN_NETWORK" not in os.environ:
        os.environ["IN_OWN_NETWORK"] = "1"
        os.execvp("unshare", ["unshare", "--map-root-user", "--net", sys.executable, *sys.argv])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def wait_for_port(port: int, process: subprocess.Popen[bytes]) -> None:
    end = time.monotonic() + PATIENCE
    while not subprocess.check_output(["ss", "-Hlntu", f"sport = {port}"]):
        if process.poll() is not None or time.monotonic() > end:
            raise RuntimeError(f"{process.args!r} does not listen on port {port}")
        time.sleep(0.02)


@dataclass
class Result:
    code: int
    cpu_seconds: float
    megabytes: int
    counts: dict[str, str]
    screen: str

    def is_clean(self, calls: int) -> bool:
        counted = self.counts.get("SuccessfulCall(C)"), self.counts.get("FailedCall(C)")
        return self.code == 0 and counted == (str(calls), "0")


class Phone:
    def __init__(self, command: list[str], folder: Path, port: int, flags: list[str]) -> None:
        self.statistics, self.screen = folder / f"{port}.csv", folder / f"{port}.log"
        self.statistics.unlink(missing_ok=True)
        flags = [*flags, "-i", "127.0.0.1", "-p", str(port), "-nostdin", "-buff_size", BUFFER]
        flags += ["-trace_stat", "-stf", str(self.statistics), "-timeout", "150", "-timeout_error"]
        with open(self.screen, "wb") as screen:
            self.process = subprocess.Popen([*command, *flags], cwd=folder, stdout=screen, stderr=screen)

    def result(self) -> Result:
        _, status, usage = os.wait4(self.process.pid, 0)
        self.process.returncode = os.waitstatus_to_exitcode(status)
        rows = self.statistics.read_text().splitlines() if self.statistics.exists() else [""]
        counts = dict(zip(rows[0].split(";"), rows[-1].split(";"), strict=False))
        screen = self.screen.read_text(errors="replace")
        return Result(self.process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024, counts, screen)


@contextmanager
def phone(command: list[str], folder: Path, port: int, flags: str, listens: bool = False) -> Iterator[Phone]:
    """Starts one, and kills it at the end if it still runs."""
    started = Phone(command, folder, port, flags.split())
    try:
        if listens:
            wait_for_port(port, started.process)
        yield started
    finally:
        started.process.kill()
        started.process.wait()
