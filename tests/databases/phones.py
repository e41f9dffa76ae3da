"""Phones that talk to the server of registrar.cfg, for killed and switch-over."""

import itertools
import socket
from pathlib import Path

CONFIG = Path(__file__).resolve().parent / "registrar.cfg"


class Phones:
    def __init__(self, port: int, patience: float) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.connect(("127.0.0.1", port))
        self.socket.settimeout(patience)
        self.serials = itertools.count(1)

    def send(self, method: str, user: str, *headers: str) -> None:
        serial = next(self.serials)
        lines = [
            f"{method} sip:{user}@example.test SIP/2.0",
            f"Via: SIP/2.0/UDP 127.0.0.1:{self.socket.getsockname()[1]};branch=z9hG4bK{serial}",
            f"From: <sip:{user}@example.test>;tag=a",
            f"To: <sip:{user}@example.test>",
            f"Call-ID: {method}-{user}",
            f"CSeq: {serial} {method}",
            *headers,
            "Content-Length: 0",
        ]
        self.socket.send("\r\n".join([*lines, "", ""]).encode())

    def receive(self) -> tuple[int, dict[str, str]]:
        """Gives the code and the headers of the next reply."""
        first, *lines = self.socket.recv(65536).decode().strip().split("\r\n")
        return int(first.split()[1]), dict(line.split(": ", 1) for line in lines)

    def ask(self, method: str, user: str, *headers: str) -> tuple[int, dict[str, str]]:
        self.send(method, user, *headers)
        return self.receive()
