"""A real server on a private database, for the scripts beside this and benchmarks/load-tables."""

import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

SERVE = Path(__file__).resolve().parent / "serve"
ENGINES = ["postgres", "mysql", "sqlite"]

# Far beyond a query's limit of 5 s, so that only a request that is never answered meets it.
PATIENCE = 30


def wait_until(holds: Callable[[], bool]) -> bool:
    end = time.monotonic() + PATIENCE
    while not holds():
        if time.monotonic() > end:
            return False
        time.sleep(0.02)
    return True


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Rig:
    def __init__(self, tandem: str, engine: str, folder: Path) -> None:
        self.tandem, self.engine, self.folder = Path(tandem).resolve(), engine, folder
        self.has_database_server = engine != "sqlite"
        self.url = f"sqlite:///{folder}/k.db"
        self.log = folder / "server.log"
        self.port, self.rpc_port = free_port(), free_port()

    def serve(self, verb: str) -> str:
        return subprocess.check_output([SERVE, verb, self.folder / "server", self.engine], text=True)

    def fill(self, table: str, lines: Iterable[str]) -> None:
        file = self.folder / f"{table}.csv"
        file.write_text("\n".join(lines))
        self.db("import", table, file)

    def db(self, verb: str, *arguments: str | Path) -> None:
        subprocess.run([self.tandem, "db", verb, self.url, *arguments], check=True, stdout=subprocess.DEVNULL)

    @contextmanager
    def server(
        self, config: Path, workers: int, program: str | os.PathLike[str] | None = None, **defines: str | int
    ) -> Iterator[subprocess.Popen[bytes]]:
        """Runs a config, for which DRIVER, DB_URL and RPC_SOCKET are defined too, with Tandem or another program."""
        defines |= {"DRIVER": f"db_{self.engine}.so", "DB_URL": self.url, "RPC_SOCKET": f"udp:127.0.0.1:{self.rpc_port}"}
        command = [program or self.tandem, "-f", config, "-DD", "-E", "-n", str(workers), "-Y", self.folder]
        command += ["-l", f"udp:127.0.0.1:{self.port}"]
        command += [f'-A{name}="{value}"' if isinstance(value, str) else f"-A{name}={value}" for name, value in defines.items()]
        with open(self.log, "wb") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
            try:
                if not wait_until(lambda: process.poll() is not None or self.call("core.uptime", 0.05)):
                    raise RuntimeError("the server did not start")
                if process.poll() is not None:
                    raise RuntimeError(self.log.read_text())
                yield process
            finally:
                process.terminate()

    def call(self, method: str, patience: float = PATIENCE) -> bool:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
            client.settimeout(patience)
            client.sendto(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method}).encode(), ("127.0.0.1", self.rpc_port))
            try:
                return "error" not in json.loads(client.recv(65536))
            except TimeoutError:
                return False


@contextmanager
def open_rig(tandem: str, engine: str) -> Iterator[Rig]:
    """Starts the database, and creates its tables."""
    with tempfile.TemporaryDirectory(prefix="tandem-load-") as folder:
        # The database servers do not run as root.
        Path(folder).chmod(0o755)
        rig = Rig(tandem, engine, Path(folder))
        try:
            if rig.has_database_server:
                rig.url = rig.serve("start").split("=")[1].strip()
            rig.db("init")
            yield rig
        finally:
            if rig.has_database_server:
                rig.serve("stop")
