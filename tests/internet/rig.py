"""A real server in a network of its own, and plain SIP over its sockets: for the scripts in this folder."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

PATIENCE = 30
PROXY = ("127.0.0.1", 5060)
COPIED = (b"Via:", b"Record-Route:", b"From:", b"To:", b"Call-ID:", b"CSeq:")


def enter_own_network() -> None:
    """Mounts are its own too, so that files of /etc can be replaced."""
    if "IN_OWN_NETWORK" not in os.environ:
        os.environ["IN_OWN_NETWORK"] = "1"
        as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
        os.execvp("unshare", ["unshare", *as_root, "--net", "--mount", sys.executable, *sys.argv])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def wait_until(holds: Callable[[], object], patience: float = PATIENCE) -> bool:
    end = time.monotonic() + patience
    while not holds():
        if time.monotonic() > end:
            return False
        time.sleep(0.02)
    return True


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="tandem-internet-", ignore_cleanup_errors=True) as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


def stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


@contextmanager
def running(command: list[str | Path], log: Path, port: int | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Starts a program, waits for its port, and ends it afterwards."""
    with open(log, "wb") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        listing = ["ss", "-Hlntu", f"sport = {port}"]
        wait_until(lambda: port is None or process.poll() is not None or subprocess.check_output(listing))
        if process.poll() is not None:
            raise RuntimeError(f"{command[0]} has ended: {log.read_text(errors='replace')}")
        yield process
    finally:
        stop(process)


@contextmanager
def server(tandem: str, folder: Path, config: str, workers: int = 2) -> Iterator[subprocess.Popen[bytes]]:
    (folder / "kamailio.cfg").write_text(f"listen=127.0.0.1:5060\nauto_aliases=no\n{config}")
    command = [tandem, "-f", folder / "kamailio.cfg", "-DD", "-E", "-n", str(workers), "-Y", folder]
    with running(command, folder / "server.log", PROXY[1]) as process:
        yield process


def udp(host: str = "127.0.0.1", port: int = 0) -> socket.socket:
    bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    bound.bind((host, port))
    bound.settimeout(PATIENCE)
    return bound


def request(method: str, uri: str, call_id: str, transport: str = "UDP", to_tag: str = "") -> bytes:
    return (
        f"{method} {uri} SIP/2.0\r\nVia: SIP/2.0/{transport} 127.0.0.1;rport;branch=z9hG4bK{call_id}{method}\r\n"
        f"From: <sip:alice@example.test>;tag=a\r\nTo: <sip:bob@example.test>{to_tag}\r\nCall-ID: {call_id}\r\n"
        f"CSeq: 1 {method}\r\nMax-Forwards: 70\r\nContent-Length: 0\r\n\r\n"
    ).encode()


def reply(to: bytes, status: str) -> bytes:
    lines = [line for line in to.split(b"\r\n") if line.startswith(COPIED)]
    return b"\r\n".join([f"SIP/2.0 {status}".encode(), *lines, b"Content-Length: 0", b"", b""])


def receive(receiver: socket.socket, call_id: str) -> bytes:
    """Passes over other calls, such as retransmissions on a busy machine."""
    while f"Call-ID: {call_id}\r".encode() not in (message := receiver.recv(65536)):
        pass
    return message


class Tally:
    def __init__(self) -> None:
        self.passed = self.failed = 0

    def check(self, name: str, holds: object, detail: str = "", quiet: bool = False) -> bool:
        self.passed += bool(holds)
        self.failed += not holds
        if not (holds and quiet):
            print(f"{'ok  ' if holds else 'FAIL'} {name}{detail and ': '}{detail}", flush=True)
        return bool(holds)

    def finish(self) -> None:
        print(f"{self.passed} passed, {self.failed} failed")
        sys.exit(self.failed > 0)
