"""Clients of the web port that can also misbehave, which a library would not let them."""
import http.client
import json
import socket
import struct
import types

from rig.osc import decode
from rig.waiting import PATIENCE

TEXT, BINARY, CLOSE, PING, PONG = 1, 2, 8, 9, 10
HANDSHAKE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
             "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}


def fetch(daemon, path, method="GET", body=None, headers=None, host="127.0.0.1", source=None):
    """One request. The result has `status`, `headers`, `body` and `text`."""
    connection = http.client.HTTPConnection(host, daemon.web_port, PATIENCE, source and (source, 0))
    try:
        connection.request(method, path, body, headers or {})
        reply = connection.getresponse()
        data = reply.read()
        return types.SimpleNamespace(status=reply.status, headers=reply.headers, body=data,
                                     text=data.decode(errors="replace"))
    finally:
        connection.close()


def fetch_json(daemon, path, **options):
    reply = fetch(daemon, path, **options)
    assert (reply.status, reply.headers["Content-Type"]) == (200, "application/json"), reply.text
    return json.loads(reply.body)


def connect(daemon, first=b"", source="127.0.0.1"):
    """A bare connection that has sent `first`, and closes when the test ends."""
    connection = socket.create_connection(("127.0.0.1", daemon.web_port), PATIENCE, (source, 0))
    daemon.sandbox.cleanup.enter_context(connection)
    connection.sendall(first)
    return connection


class WebSocket:
    def __init__(self, daemon, source="127.0.0.1"):
        lines = ["GET / HTTP/1.1", "Host: localhost", *map(": ".join, HANDSHAKE.items()), "", ""]
        self.socket = connect(daemon, "\r\n".join(lines).encode(), source)
        self._stream = daemon.sandbox.cleanup.enter_context(self.socket.makefile("rb"))
        assert b" 101 " in self._stream.readline()
        while self._stream.readline().strip():
            pass

    def send(self, payload, opcode=BINARY, last=True, claimed_size=None):
        size = claimed_size or len(payload)
        length = bytes([128 | size]) if size < 126 else struct.pack(">BQ", 255, size) \
            if size > 65535 else struct.pack(">BH", 254, size)
        self.socket.sendall(bytes([128 * last | opcode]) + length + bytes(4) + payload)

    def command(self, name, address):
        self.send(json.dumps({"COMMAND": name, "DATA": address}).encode(), TEXT)

    def frame(self):
        """The next (opcode, payload), or None once the connection has ended."""
        if not (head := self._stream.read(2)):
            return None
        size = head[1]
        if size >= 126:
            size = int.from_bytes(self._stream.read(2 if size == 126 else 8), "big")
        return head[0] & 15, self._stream.read(size)

    def receive(self):
        """The next (address, [values]) or (command, path)."""
        opcode, payload = self.frame()
        return decode(payload)[0] if opcode == BINARY else tuple(json.loads(payload).values())

    def until(self, wanted):
        """All that arrives before `wanted`."""
        return list(iter(self.receive, wanted))

    def close(self):
        self._stream.close()
        self.socket.close()
