"""Debian's baresip, driven over its control port, and JsSIP in Chromium."""

import http.server
import json
import os
import shutil
import socket
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from rig import running, wait_until

CONFIG = """
net_interface {address}
sip_listen {address}:{port}
sip_cafile {authority}
audio_source aufile,{folder}/tone.wav
audio_player aubridge,nowhere
audio_alert aubridge,nowhere
rtcp_mux yes
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module ice.so
module dtls_srtp.so
module_app account.so
module_app menu.so
module_app ctrl_tcp.so
ctrl_tcp_listen 127.0.0.1:{control}
"""


class Listener:
    """Keeps events until a test has waited for them."""

    def __init__(self) -> None:
        self.events: list[str] = []

    def sees(self, event: str) -> bool:
        is_seen = wait_until(lambda: event in self.events)
        if is_seen:
            self.events.remove(event)
        return is_seen


class Softphone(Listener):
    def __init__(self, control: socket.socket) -> None:
        super().__init__()
        self.control = control
        threading.Thread(target=self.listen, daemon=True).start()

    def command(self, name: str, parameters: str = "") -> None:
        text = json.dumps({"command": name, "params": parameters})
        self.control.sendall(f"{len(text)}:{text},".encode())

    def listen(self) -> None:
        stream = self.control.makefile("rb")
        while length := b"".join(iter(lambda: stream.read(1).strip(b":"), b"")):
            self.events.append(json.loads(stream.read(int(length) + 1)[:-1]).get("type"))


@contextmanager
def softphone(folder: Path, address: str, port: int, account: str, authority: Path) -> Iterator[Softphone]:
    home = folder / f"baresip-{port}"
    home.mkdir()
    control = port + 1000
    (home / "config").write_text(
        CONFIG.format(address=address, port=port, control=control, folder=folder, authority=authority)
    )
    (home / "accounts").write_text("")
    with running(["baresip", "-f", home], folder / f"baresip-{port}.log", control):
        with socket.create_connection(("127.0.0.1", control)) as connection:
            phone = Softphone(connection)
            phone.command("uanew", account)
            yield phone


def build_page(folder: Path) -> None:
    """Needs npm's registry, so it comes before the network is left."""
    shutil.copytree(Path(__file__).parent / "browser", folder, dirs_exist_ok=True)
    subprocess.run(["npm", "install", "--silent", "--no-audit", "--no-fund"], cwd=folder, check=True)
    bundle = ["node_modules/.bin/esbuild", "phone.js", "--bundle", "--outfile=page.js", "--log-level=error"]
    subprocess.run(bundle, cwd=folder, check=True)
    (folder / "index.html").write_text('<!doctype html><script src="page.js"></script>')


@contextmanager
def browser(folder: Path, page: Path, **settings: str) -> Iterator[Listener]:
    listener = Listener()

    class Handler(http.server.SimpleHTTPRequestHandler):
        def __init__(self, *arguments: object) -> None:
            super().__init__(*arguments, directory=page)

        def do_POST(self) -> None:
            listener.events.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(204)
            self.end_headers()

        def log_message(self, *arguments: object) -> None:
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        command = ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
        command += ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
        command += ["--ignore-certificate-errors", "--enable-logging=stderr", f"--user-data-dir={folder / 'chromium'}"]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        with running([*command, f"http://127.0.0.1:{web.server_port}/?{urlencode(settings)}"], folder / "chromium.log"):
            yield listener
        web.shutdown()
