"""The two servers that the console is tried on, and the traffic that it shows."""

import http.client
import json
import re
import socket
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from rig import PATIENCE, PROXY, receive, reply, running, udp, wait_until

EDGE = Path(__file__).resolve().parents[2] / "examples" / "trunk-edge"
REGISTRAR = ("127.0.0.1", 5062)

# This address is given to the loopback device of the test's own network, and is not a loopback address.
OUTSIDE = "192.0.2.1"
TOKEN = "s3cret-of-the-test"
MARKUP = "<img src=x onerror=window.hacked=1><script>window.hacked=1</script>"

REGISTRAR_CONFIG = """
listen=udp:127.0.0.1:5062
auto_aliases=no
loadmodule "tm"
loadmodule "sl"
loadmodule "usrloc"
loadmodule "registrar"
loadmodule "dispatcher"
modparam("dispatcher", "list_file", "LIST")
request_route { save("location"); }
"""


@dataclass
class Served:
    process: subprocess.Popen[bytes]
    url: str

    def ask(self, path: str, body: str | None = None, **headers: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)
        connection.request("GET" if body is None else "POST", path, body, {"Content-Type": "application/json"} | headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()

    def rpc(self, method: str, *params: object) -> Any:
        request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
        return json.loads(self.ask("/rpc", request, Authorization=f"Bearer {TOKEN}")[1])["result"]


@contextmanager
def serving(tandem: str, log: Path, *flags: str | Path) -> Iterator[Served]:
    with running([tandem, "-DD", "-E", "-n", "2", "-Y", log.parent, "-w", log.parent, *flags], log) as process:
        wait_until(lambda: "Listening on" in log.read_text() or process.poll() is not None)
        if not (said := re.search(r"Console: (\S+)", log.read_text())):
            raise RuntimeError(log.read_text())
        served = Served(process, said[1])
        wait_until(lambda: served.ask("/readyz", Authorization=f"Bearer {TOKEN}")[0] == 200)
        yield served


@contextmanager
def trunk_edge(tandem: str, folder: Path) -> Iterator[Served]:
    """The example, with a carrier whose first address is out of order, and one that never answers."""
    for words in (["init", "sqlite:///peers.db"], ["import", "sqlite:///peers.db", "peers", EDGE / "peers.csv"]):
        subprocess.run([tandem, "db", *words], cwd=folder, check=True, capture_output=True)
    threading.Thread(target=answer, args=(udp("127.0.1.100", 5070), "503 Service Unavailable"), daemon=True).start()
    threading.Thread(target=answer, args=(udp("127.0.1.101", 5070), "180 Ringing", "200 OK"), daemon=True).start()
    flags = ["-f", EDGE / "edge.cfg", "-A", "PING_INTERVAL=1", "--console", "0"]
    with serving(tandem, folder / "edge.log", *flags) as served:
        yield served


@contextmanager
def registrar(tandem: str, folder: Path) -> Iterator[Served]:
    """Its console is off loopback, behind a token."""
    folder.mkdir()
    (folder / "token").write_text(f"{TOKEN}\n")
    (folder / "list").write_text("1 sip:192.0.2.7:5060\n1 sip:192.0.2.8:5060 1\n2 sip:192.0.2.9:5060 4\n")
    (folder / "main.cfg").write_text(REGISTRAR_CONFIG.replace("LIST", f"{folder / 'list'}"))
    flags = ["-f", folder / "main.cfg", "--console", f"{OUTSIDE}:8080", "--console-token-file", folder / "token"]
    with serving(tandem, folder / "server.log", *flags) as served:
        yield served


def answer(gateway: socket.socket, *statuses: str) -> None:
    gateway.settimeout(None)
    while True:
        request, source = gateway.recvfrom(65536)
        if request.startswith(b"ACK") or (b"Subject: no answer" in request and "200 OK" not in statuses):
            continue
        for status in statuses if request.startswith(b"INVITE") else ["200 OK"]:
            gateway.sendto(re.sub(rb"(\nTo: <[^>]*>)\r", rb"\1;tag=b\r", reply(request, status)), source)


def message(first: str, sender: socket.socket, call_id: str, to: str, cseq: int = 1, more: str = "") -> bytes:
    method = first.split()[0]
    host, port = sender.getsockname()
    return (
        f"{first} SIP/2.0\r\nVia: SIP/2.0/UDP {host}:{port};branch=z9hG4bK{call_id.encode().hex()[-12:]}{method}\r\n"
        f"From: <sip:+493055501@{host}>;tag=a\r\nTo: {to}\r\nCall-ID: {call_id}\r\nCSeq: {cseq} {method}\r\n"
        f"Max-Forwards: 70\r\n{more}Content-Length: 0\r\n\r\n"
    ).encode()


def await_ok(phone: socket.socket, call_id: str, method: str) -> None:
    while not re.match(rf"SIP/2.0 200 .*CSeq: \d+ {method}".encode(), receive(phone, call_id), re.DOTALL):
        pass


def call(media: socket.socket, call_id: str, more: str = "") -> None:
    """A whole call from the media server, which the carrier's second address answers."""
    uri = "sip:+442079460123@127.0.0.1"
    media.sendto(message(f"INVITE {uri}", media, call_id, f"<{uri}>", more=more), PROXY)
    await_ok(media, call_id, "INVITE")
    for method, cseq in (("ACK", 1), ("BYE", 2)):
        route = "Route: <sip:127.0.0.1;lr>\r\n"
        media.sendto(message(f"{method} sip:127.0.1.101:5070", media, call_id, f"<{uri}>;tag=b", cseq, route), PROXY)
    await_ok(media, call_id, "BYE")


def register(user: str, agent: str) -> None:
    with udp() as phone:
        more = f"Contact: <sip:{user}@198.51.100.7:5060>\r\nUser-Agent: {agent}\r\n"
        request = message("REGISTER sip:127.0.0.1", phone, f"r-{user}", f"<sip:{user}@127.0.0.1>", more=more)
        phone.sendto(request, REGISTRAR)
        await_ok(phone, f"r-{user}", "REGISTER")
