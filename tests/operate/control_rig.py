"""A running server as its operator sees it: for the scripts reload and kamcmd."""

import json
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "internet"))
import rig


class Operator:
    def __init__(self, tandem: str, folder: Path) -> None:
        self.tandem = tandem
        self.folder = folder

    def run(self, verb: str, *arguments: str) -> tuple[int, str]:
        """Runs a verb of the command, and gives its exit code and all that it printed."""
        return run([self.tandem, verb, "-Y", self.folder, *arguments])

    def rpc(self, method: str, *arguments: object) -> Any:
        """The same socket without a process for each command."""
        (path,) = self.folder.glob("tandem-*.sock")
        with socket.socket(socket.AF_UNIX) as link:
            link.settimeout(rig.PATIENCE)
            link.connect(str(path))
            link.sendall(json.dumps({"jsonrpc": "2.0", "method": method, "params": arguments, "id": 1}).encode())
            answer = json.loads(link.makefile().readline())
        if "error" in answer:
            raise RuntimeError(answer["error"]["message"])
        return answer["result"]


def run(command: list[str | Path]) -> tuple[int, str]:
    """`timeout` also ends the processes that kamctl starts."""
    limited = ["timeout", str(rig.PATIENCE), *command]
    done = subprocess.run(limited, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout


def ask(message: bytes, port: int = rig.PROXY[1]) -> str:
    """Sends a request until it has a final reply, as a phone does."""
    with rig.udp() as phone:
        phone.settimeout(0.5)
        for _ in range(2 * rig.PATIENCE):
            phone.sendto(message, (rig.PROXY[0], port))
            try:
                while (answer := phone.recv(65536).decode()).startswith("SIP/2.0 1"):
                    pass
                return answer
            except TimeoutError:
                pass
    return ""


def register(user: str, port: int = 5070) -> bool:
    request = rig.request("REGISTER", "sip:127.0.0.1", f"register-{user}").decode()
    request = request.replace("To: <sip:bob@", f"Contact: <sip:{user}@127.0.0.1:{port}>\r\nTo: <sip:{user}@")
    return ask(request.encode()).startswith("SIP/2.0 200")
