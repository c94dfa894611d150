"""Just enough of an editor to time the server."""

import json
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from measure import Bench, Json, require

CAPABILITIES = {
    "textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}},
    "window": {"workDoneProgress": True},
}


class Client:
    """A server with one open file."""

    def __init__(self, bench: Bench, name: str, text: str, **analysis: float | str) -> None:
        self.uri, self.version, self.running = (bench.scratch / "open" / name).as_uri(), 0, set[str]()
        self.server = subprocess.Popen([bench.binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.request("initialize", {"capabilities": CAPABILITIES, "initializationOptions": {"analysis": analysis}})
        self._send(method="initialized", params={})
        item = {"uri": self.uri, "languageId": "", "version": 0, "text": text}
        self._send(method="textDocument/didOpen", params={"textDocument": item})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.server.kill()
        self.server.wait()

    def _send(self, **message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait_for(self, is_wanted: Callable[[Json], bool]) -> Json:
        assert self.server.stdout
        while True:
            header = self.server.stdout.readline() + self.server.stdout.readline()
            require(header, "the server ended")
            message = json.loads(self.server.stdout.read(int(header.split()[1])))
            require(message.get("method") != "window/logMessage", str(message))
            if "id" in message and "method" in message:
                self._send(id=message["id"], result=None)
            if message.get("method") == "$/progress":
                self.running ^= {message["params"]["token"]}
            if is_wanted(message):
                return message

    def wait_until_idle(self) -> None:
        while self.running:
            self.wait_for(lambda _: True)

    def request(self, method: str, params: Json) -> Json:
        self._send(id="own", method=method, params=params)
        return self.wait_for(lambda message: message.get("id") == "own").get("result")

    def hints(self) -> list[str]:
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": 1_000_000, "character": 0}}
        found = self.request("textDocument/inlayHint", {"textDocument": {"uri": self.uri}, "range": whole})
        return [hint["label"] for hint in found]

    def pause(self, seconds: float) -> None:
        """Lets time pass, and goes on answering the server."""
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            time.sleep(0.02)
            self.request("paramata/noSuchRequest", {})

    def edit(self, line: int, columns: range, text: str) -> None:
        self.version += 1
        start, end = ({"line": line, "character": column} for column in (columns.start, columns.stop))
        change = {"range": {"start": start, "end": end}, "text": text}
        document = {"uri": self.uri, "version": self.version}
        self._send(method="textDocument/didChange", params={"textDocument": document, "contentChanges": [change]})

    def errors(self) -> list[str]:
        """The codes of the errors in the first diagnostics for the latest text."""
        message = self.wait_for(lambda it: (it.get("params") or {}).get("version") == self.version)
        return [it["code"] for it in message["params"]["diagnostics"] if it["severity"] == 1]

    def memory(self, field: str = "VmRSS") -> int:
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return 1024 * int(re.findall(rf"{field}:\s*(\d+)", status)[0])
