"""An OSC 1.0 codec and UDP client that share no code with the product."""
import math
import socket
import struct
import time

from rig.waiting import PATIENCE, wait_until

NUMBERS = {"i": ">i", "h": ">q", "f": ">f", "d": ">d"}
CONSTANTS = {"T": True, "F": False, "N": None}


def _string(text):
    data = text.encode()
    return data + bytes(4 - len(data) % 4)


def _tag(value):
    if isinstance(value, bool):
        return "T" if value else "F"
    return "s" if isinstance(value, str) else "i" if isinstance(value, int) else "f"


def message(address, *values, tags=None):
    """Encode a message. Type tags follow the Python types unless given, as in tags="dh"."""
    tags = "".join(map(_tag, values)) if tags is None else tags
    packet = _string(address) + _string("," + tags)
    for tag, value in zip(tags, values):
        if tag == "s":
            packet += _string(value)
        elif tag in NUMBERS:
            packet += struct.pack(NUMBERS[tag], value)
    return packet


def bundle(*packets):
    """Encode a bundle of encoded messages or bundles, to take effect at once."""
    elements = b"".join(struct.pack(">i", len(packet)) + packet for packet in packets)
    return _string("#bundle") + struct.pack(">Q", 1) + elements


def _take_string(data):
    end = data.index(0)
    return data[:end].decode(), data[end + 4 - end % 4:]


def decode(packet):
    """Return a packet's messages as a list of (address, [values]), with bundles flattened."""
    address, rest = _take_string(packet)
    if address == "#bundle":
        messages, rest = [], rest[8:]
        while rest:
            end = 4 + struct.unpack_from(">i", rest)[0]
            messages += decode(rest[4:end])
            rest = rest[end:]
        return messages
    tags, rest = _take_string(rest)
    values = []
    for tag in tags[1:]:
        if tag == "s":
            value, rest = _take_string(rest)
        elif tag in CONSTANTS:
            value = CONSTANTS[tag]
        else:
            (value,) = struct.unpack_from(NUMBERS[tag], rest)
            rest = rest[struct.calcsize(NUMBERS[tag]):]
        values.append(value)
    return [(address, values)]


def _same(got, wanted):
    if isinstance(got, float) and isinstance(wanted, (int, float)):
        return math.isclose(got, wanted, rel_tol=1e-6, abs_tol=1e-6)
    return got == wanted


class OscClient:
    """A UDP socket on loopback (at `own_port`) that talks to the daemon at `port`."""

    def __init__(self, port):
        self.port = port
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.socket.bind(("127.0.0.1", 0))
        self.own_port = self.socket.getsockname()[1]
        self._unread = []

    def close(self):
        self.socket.close()

    def send_packet(self, packet):
        self.socket.sendto(packet, ("127.0.0.1", self.port))

    def send(self, address, *values, tags=None):
        self.send_packet(message(address, *values, tags=tags))

    def receive(self, timeout=PATIENCE):
        """The next (address, [values]), or None after `timeout` seconds."""
        while not self._unread:
            self.socket.settimeout(max(timeout, 0))
            try:
                self._unread += decode(self.socket.recv(65536))
            except (TimeoutError, BlockingIOError):
                return None
        return self._unread.pop(0)

    def drain(self):
        """Every message that has arrived and was not read yet."""
        return list(iter(lambda: self.receive(0), None))

    def expect(self, address, timeout=PATIENCE):
        """The values of the next message at `address`. Other messages before it are dropped."""
        deadline = time.monotonic() + timeout
        while reply := self.receive(deadline - time.monotonic()):
            if reply[0] == address:
                return reply[1]
        raise AssertionError(f"nothing arrived at {address}")

    def query(self, address, timeout=PATIENCE):
        """Ask for a value (a list if there are several), again each second. Fails on /error."""
        self.drain()
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            self.send(address)
            while reply := self.receive(min(1, deadline - time.monotonic())):
                where, values = reply
                assert (where, values[:1]) != ("/error", [address]), values
                if where == address:
                    return values[0] if len(values) == 1 else values
        raise AssertionError(f"no answer to {address}")

    def wait_for(self, address, wanted, timeout=PATIENCE):
        """Query until the answer is `wanted`, or satisfies it if that is a function. Returns it."""
        answer = None

        def arrived():
            nonlocal answer
            answer = self.query(address, timeout)
            return wanted(answer) if callable(wanted) else _same(answer, wanted)

        wait_until(arrived, lambda: f"{address} to be {wanted!r}; it is {answer!r}", timeout)
        return answer

    def set(self, address, *values):
        """Send a change and return the value that the daemon holds afterwards."""
        self.send(address, *values)
        return self.query(address)
