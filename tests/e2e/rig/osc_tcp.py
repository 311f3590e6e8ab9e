"""An OSC client over TCP, with OSC 1.0's length prefix."""
import socket

from rig.osc import bundle, decode, message
from rig.waiting import PATIENCE


class TcpClient:
    def __init__(self, port, timeout=PATIENCE):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout)
        self._stream = self.socket.makefile("rb")

    def close(self):
        self._stream.close()
        self.socket.close()

    def send_packet(self, packet):
        self.socket.sendall(len(packet).to_bytes(4, "big") + packet)

    def request(self, *packets):
        """Send them as one bundle and wait for the outcome. Returns every (address, [values])."""
        self.send_packet(bundle(*packets, message("/sync")))
        replies = []
        while not replies or replies[-1][0] != "/synced":
            size = self._stream.read(4)
            assert size, "the daemon closed the connection"
            replies += decode(self._stream.read(int.from_bytes(size, "big")))
        return replies[:-1]
