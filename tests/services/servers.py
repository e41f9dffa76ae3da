"""The HTTP servers and the Redis servers that tests/services/outside asks."""

import hashlib
import json
import re
import socket
import ssl
import subprocess
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from rig import running, wait_until

PASSWORD = "wonder"
SLOTS = 16384


def md5(text: str) -> str:
    return hashlib.md5(text.encode()).hexdigest()


class Api(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    wbufsize = -1
    closed_on = 0

    def do_GET(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        match self.path.split("/")[1]:
            case "echo":
                self.answer(200, json.dumps([self.path, self.headers.items(), body.decode()]).encode())
            case "body":
                self.answer(200, self.command.encode() + b" " + body)
            case "port":
                self.answer(200, str(self.client_address[1]).encode())
            case "who":
                self.answer(200, b"known" if self.connection.getpeercert() else b"a stranger")
            case "huge":
                self.answer(200, b"x" * 2_000_000)
            case "moved":
                self.answer(302, b"", Location="private")
            case "private" if self.is_logged_in():
                self.answer(200, b"welcome")
            case "private":
                self.answer(401, b"", **{"WWW-Authenticate": 'Digest realm="api", nonce="n", qop="auth"'})
            case "close":
                Api.closed_on += 1
                self.close_connection = True
            case _:
                self.answer(200, self.path.encode())

    do_POST = do_PUT = do_GET

    def is_logged_in(self) -> bool:
        given = dict(re.findall(r'(\w+)="?([^",]*)', self.headers["Authorization"] or ""))
        parts = [md5(f"anna:api:{PASSWORD}"), "n", given.get("nc", ""), given.get("cnonce", ""), "auth"]
        return given.get("response") == md5(":".join([*parts, md5(f"GET:{self.path}")]))

    def answer(self, status: int, body: bytes, **headers: str) -> None:
        self.send_response(status)
        for name, value in {**headers, "Content-Length": str(len(body))}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


class QuietServer(ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, *_: object) -> None:
        """Some clients are meant to hang up."""


def make_certificate(folder: Path) -> None:
    """It is its own authority, and the client's certificate too."""
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", folder / "server.key"]
    name = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    subprocess.run(["openssl", "req", "-x509", *key, *name, "-out", folder / "server.pem"], check=True, capture_output=True)
    subprocess.run(["openssl", "rehash", folder], check=True, capture_output=True)


def speak_http2(listener: socket.socket) -> None:
    """Answers the first stream of one connection with 200 and `two`."""

    def frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
        return len(payload).to_bytes(3, "big") + bytes([kind, flags]) + stream.to_bytes(4, "big") + payload

    connection, _ = listener.accept()
    reader = connection.makefile("rb")
    if reader.read(24).startswith(b"PRI * HTTP/2.0"):
        connection.sendall(frame(4, 0, 0) + frame(4, 1, 0))
        while head := reader.read(9):
            reader.read(int.from_bytes(head[:3], "big"))
            if head[3] == 1:
                connection.sendall(frame(1, 4, 1, b"\x88") + frame(0, 1, 1, b"two"))


def serve_http(folder: Path, stack: ExitStack) -> None:
    """HTTP on 8080, HTTPS on 8443 and HTTP/2 on 8082. 8081 takes connections and never reads them."""
    plain, secure = (QuietServer(("127.0.0.1", port), Api) for port in (8080, 8443))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=folder / "server.pem")
    context.load_cert_chain(folder / "server.pem", folder / "server.key")
    context.verify_mode = ssl.CERT_OPTIONAL
    secure.socket = context.wrap_socket(secure.socket, server_side=True, do_handshake_on_connect=False)
    stack.enter_context(socket.create_server(("127.0.0.1", 8081), backlog=4096))
    second = stack.enter_context(socket.create_server(("127.0.0.1", 8082)))
    for work in (plain.serve_forever, secure.serve_forever, lambda: speak_http2(second)):
        threading.Thread(target=work, daemon=True).start()


def redis_cli(port: int, *words: object) -> str:
    return subprocess.check_output(["redis-cli", "-p", str(port), *map(str, words)], text=True)


def start_redis(folder: Path, stack: ExitStack, port: int, *settings: str) -> subprocess.Popen[bytes]:
    config = folder / f"redis-{port}.conf"
    config.write_text("\n".join([f"port {port}", "bind 127.0.0.1", f"dir {folder}", *settings]) + "\n")
    mode = ["--sentinel"] if port == 26379 else ["--save", ""]
    return stack.enter_context(running(["redis-server", config, *mode], folder / f"redis-{port}.log", port))


def start_main_redis(folder: Path, stack: ExitStack) -> subprocess.Popen[bytes]:
    tls = ["tls-port 6380", "tls-auth-clients no", f"tls-cert-file {folder}/server.pem", f"tls-key-file {folder}/server.key"]
    return start_redis(folder, stack, 6379, f"requirepass {PASSWORD}", f"unixsocket {folder}/redis.sock", *tls)


def start_other_redis(folder: Path, stack: ExitStack) -> subprocess.Popen[bytes]:
    """A sentinel, and a cluster of two nodes in which 7002 has every slot. Gives the node on 7001."""
    start_redis(folder, stack, 26379, "sentinel monitor g 127.0.0.1 6379 1", f"sentinel auth-pass g {PASSWORD}")
    nodes = [start_redis(folder, stack, port, "cluster-enabled yes", f"cluster-config-file n{port}") for port in (7001, 7002)]
    redis_cli(7002, "cluster", "addslotsrange", 0, SLOTS - 1)
    redis_cli(7001, "cluster", "meet", "127.0.0.1", 7002)
    return nodes[0]


def await_cluster() -> None:
    wait_until(lambda: all("cluster_state:ok" in redis_cli(port, "cluster", "info") for port in (7001, 7002)))
