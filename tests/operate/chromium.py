"""Drives Debian's Chromium through the DevTools protocol, on the two pipes that it offers for that."""

import base64
import json
import os
import select
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rig import stop

PATIENCE = 30
KEY_CODES = {"Enter": 13, "Tab": 9, "ArrowLeft": 37, "ArrowUp": 38, "ArrowDown": 40, "End": 35, "Home": 36, "/": 191}


class ProtocolError(Exception):
    pass


class Browser:
    def __init__(self, commands: int, answers: int) -> None:
        self._commands, self._answers = commands, answers
        self._unread = b""
        self._last_id = 0
        self.events: list[dict[str, Any]] = []

    def ask(self, method: str, session: str | None = None, **params: Any) -> Any:
        self._last_id += 1
        command = {"id": self._last_id, "method": method, "params": params} | ({"sessionId": session} if session else {})
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (message := self._read()).get("id") != self._last_id:
            self.events.append(message)
        if "error" in message:
            raise ProtocolError(f"{method}: {message['error']['message']}")
        return message["result"]

    def _read(self) -> dict[str, Any]:
        while b"\0" not in self._unread:
            if not select.select([self._answers], [], [], PATIENCE)[0] or not (more := os.read(self._answers, 1 << 20)):
                raise TimeoutError("Chromium does not answer")
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)


class Tab:
    def __init__(self, browser: Browser) -> None:
        self._browser = browser
        self._target = browser.ask("Target.createTarget", url="about:blank")["targetId"]
        self._session = browser.ask("Target.attachToTarget", targetId=self._target, flatten=True)["sessionId"]
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.ask(f"{domain}.enable")
        self.ask("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(1440, 900)

    def ask(self, method: str, **params: Any) -> Any:
        return self._browser.ask(method, self._session, **params)

    def close(self) -> None:
        self._browser.ask("Target.closeTarget", targetId=self._target)

    def resize(self, width: int, height: int) -> None:
        self.ask("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def prefer(self, scheme: str) -> None:
        self.ask("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": scheme}])

    def go(self, url: str) -> None:
        self.ask("Page.navigate", url=url)

    def value(self, expression: str) -> Any:
        """None if it throws, or if the page is being replaced."""
        try:
            answer = self.ask("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        except ProtocolError:
            return None
        return None if "exceptionDetails" in answer else answer["result"].get("value")

    def until(self, expression: str) -> Any:
        end = time.monotonic() + PATIENCE
        while not (value := self.value(expression)) and time.monotonic() < end:
            time.sleep(0.04)
        return value

    def texts(self, selector: str) -> list[str]:
        return self.value(f"{every(selector)}.map((each) => each.textContent)") or []

    def shows(self, selector: str, text: str = "") -> bool:
        """Waits for a visible element that holds the text."""
        holds = f"(each) => each.checkVisibility() && each.textContent.includes({json.dumps(text)})"
        return bool(self.until(f"{every(selector)}.some({holds})"))

    def click(self, selector: str, text: str = "", nth: int = 0) -> None:
        element = f"{every(selector)}.filter((each) => each.textContent.includes({json.dumps(text)}))[{nth}]"
        box = self.until(f"({element}.scrollIntoView({{ block: 'nearest' }}), {element}.getBoundingClientRect().toJSON())")
        if not box:
            raise LookupError(f"nothing to click: {selector} {text}")
        place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2, "button": "left", "clickCount": 1}
        self.ask("Input.dispatchMouseEvent", type="mousePressed", **place)
        self.ask("Input.dispatchMouseEvent", type="mouseReleased", **place)

    def type(self, text: str) -> None:
        """Replaces what the focused field holds."""
        self.value("document.activeElement.select()")
        self.ask("Input.insertText", text=text)

    def press(self, key: str) -> None:
        stroke = {"key": key, "windowsVirtualKeyCode": KEY_CODES[key]}
        self.ask("Input.dispatchKeyEvent", type="keyDown", text="\r" if key == "Enter" else "", **stroke)
        self.ask("Input.dispatchKeyEvent", type="keyUp", **stroke)

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self.ask("Page.captureScreenshot")["data"]))

    def events(self, method: str) -> list[dict[str, Any]]:
        own = (event for event in self._browser.events if event.get("sessionId") == self._session)
        return [event["params"] for event in own if event.get("method") == method]


def every(selector: str) -> str:
    return f"[...document.querySelectorAll({json.dumps(selector)})]"


@contextmanager
def chromium(folder: Path, *flags: str) -> Iterator[Browser]:
    its_commands, commands = os.pipe()
    answers, its_answers = os.pipe()
    command = ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    command += ["--no-proxy-server", "--remote-debugging-pipe", f"--user-data-dir={folder / 'chromium'}", *flags]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []

    # It reads descriptor 3 and writes 4.
    shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 0</dev/null 1>&2', "sh"]
    with open(folder / "chromium.log", "wb") as log:
        process = subprocess.Popen([*shell, *command], stdin=its_commands, stdout=its_answers, stderr=log)
    os.close(its_commands)
    os.close(its_answers)
    try:
        yield Browser(commands, answers)
    finally:
        stop(process)
