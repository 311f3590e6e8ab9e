"""Zeroconf and other machines, in a network namespace that has no way out."""
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from rig.sandbox import BINARY, stop
from rig.waiting import wait_until

OPEN = "[osc]\nlisten = 0.0.0.0\nallow = 192.0.2.0/24\n"

BUS = """<busconfig><listen>{address}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow user="*"/><allow own="*"/>
<allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""

AVAHI = "[server]\nhost-name=box\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n"

# Avahi wants /run/avahi-daemon to belong to the user avahi, and in here there is only one user.
SETUP = """ip link set lo up multicast on
mount -t tmpfs none /run
mount --bind passwd /etc/passwd
mount --bind group /etc/group
touch ready
exec sleep infinity"""


class Island:
    """Network and mount namespaces, which `enter` runs a command in."""

    def __init__(self, sandbox):
        self.sandbox, self.home = sandbox, sandbox.home
        address = sandbox.env["DBUS_SYSTEM_BUS_ADDRESS"]
        for name, text in {"passwd": "root:x:0:0::/:\navahi:x:0:0::/:\n",
                           "group": "root:x:0:\navahi:x:0:\n", "avahi.conf": AVAHI,
                           "bus.conf": BUS.format(address=address)}.items():
            (self.home / name).write_text(text)
        log = self.home / "island.log"
        holder = sandbox.spawn("unshare", "-rnm", "sh", "-ec", SETUP, log=log, cwd=self.home)
        wait_until((self.home / "ready").exists, log.read_text)
        assert os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net")
        self.enter = ["nsenter", "-t", holder.pid, "-U", "-n", "-m", "--preserve-credentials"]
        self.bus = sandbox.spawn(*self.enter, "dbus-daemon", "--nofork", "--config-file",
                                 self.home / "bus.conf", log=log)
        wait_until(Path(address.split("=")[1]).exists, log.read_text)

    def start_avahi(self):
        return self.sandbox.spawn(*self.enter, "avahi-daemon", "--no-drop-root", "--no-chroot",
                                  "--no-rlimits", "-f", self.home / "avahi.conf",
                                  log=self.home / "island.log")

    def wait_answer(self, octavo):
        """Gives up before a call on D-Bus would, which takes 25 s."""
        command = (*self.enter, BINARY, "status", "--port", octavo.port)
        wait_until(lambda: self.sandbox.run(*command, check=False).returncode == 0, octavo.log, 20)

    def wait_services(self, wanted):
        """Wait until a browser finds exactly these (type, port)."""
        found = None

        def announced():
            nonlocal found
            browser = self.sandbox.run(*self.enter, "avahi-browse", "-aprtk", check=False)
            rows = [line.split(";") for line in browser.stdout.splitlines() if line[0] == "="]
            found = {(row[4], int(row[8])) for row in rows if row[3].startswith("Octavo")}
            return browser.returncode == 0 and found == wanted

        wait_until(announced, lambda: f"{wanted}, not {found}", timeout=60, interval=0.3)


@pytest.fixture
def island(sandbox):
    sandbox.env["PATH"] += ":/usr/sbin"
    for program in "avahi-daemon", "avahi-browse", "dbus-daemon", "ip":
        if not shutil.which(program, path=sandbox.env["PATH"]):
            pytest.skip(f"{program} is not installed")
    if sandbox.run("unshare", "-rnm", "true", check=False).returncode != 0:
        pytest.skip("this user may not make namespaces")
    return Island(sandbox)


def services_of(octavo):
    return {("_osc._udp", octavo.port), ("_osc._tcp", octavo.port),
            ("_oscjson._tcp", octavo.web_port)}


def test_announcements_follow_avahi_and_the_config(island, daemon, tmp_path):
    def start(name, config):
        return daemon(config, {"paths.state": tmp_path / name}, prefix=island.enter, wait=None)

    first = start("first", OPEN)
    first.wait_log("Avahi is not running")
    avahi = island.start_avahi()
    first.wait_log("announced by Zeroconf as 'Octavo on box'")
    start("loopback", "")
    second = start("second", OPEN)
    second.wait_log("'Octavo on box #2'")
    island.wait_services(services_of(first) | services_of(second))

    second.config_path.write_text(OPEN + "announce = off\n")
    second.process.send_signal(signal.SIGHUP)
    island.wait_services(services_of(first))

    stop(avahi)
    island.start_avahi()
    island.wait_services(services_of(first))


def test_a_web_port_that_cannot_be_had_is_not_announced(island, daemon, sandbox):
    island.start_avahi()
    config = OPEN + "[bank]\nmode = off\n[web]\nlisten = %s\nport = %d\n"
    port = sandbox.free_port()
    octavo = daemon(config % ("0.0.0.0", port), {"web.port": None}, prefix=island.enter, wait=None)
    octavo.web_port = port
    island.wait_services(services_of(octavo))
    octavo.config_path.write_text(config % ("192.0.2.9", sandbox.free_port()))
    octavo.process.send_signal(signal.SIGHUP)
    octavo.wait_log("no such address")
    island.wait_answer(octavo)
    island.wait_services(services_of(octavo))


def test_a_frozen_bus_holds_up_neither_osc_nor_the_exit(island, daemon):
    island.bus.send_signal(signal.SIGSTOP)
    octavo = daemon(OPEN, prefix=island.enter, wait=None)
    island.wait_answer(octavo)
    assert octavo.stop() == 0


DEPARTURES = """
import socket, subprocess, sys, time
from rig.osc import decode, message

def ip(words):
    subprocess.run(["ip", *words.split()], check=True)

def tablet(host):
    ip(f"address add {host}/32 dev near")
    sender, listener = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
    sender.bind((host, 0))
    listener.bind((host, 9000))
    listener.settimeout(20)
    sender.connect(("192.0.2.1", int(sys.argv[1])))
    sender.send(message("/meter/subscribe/norm", 1.0))
    listener.recv(1400)
    return sender, listener

ip("link add near up type veth peer name far")
ip("link set far up")
ip("address add 192.0.2.1/24 dev near")
ip("ntable change name arp_cache dev near retrans 60000")  # the queues outlast the test
for n in range(10, 14):
    tablet(f"192.0.2.{n}")
    ip(f"address delete 192.0.2.{n}/32 dev near")
time.sleep(1)
_, listener = tablet("192.0.2.20")
for _ in range(1000):
    assert decode(listener.recv(1400))
"""


def test_tablets_that_have_left_hold_up_no_other(island, daemon, sandbox):
    octavo = daemon(OPEN, {"osc.feedback_port": 9000}, prefix=island.enter, wait=None)
    island.wait_answer(octavo)
    sandbox.run(*island.enter, sys.executable, "-c", DEPARTURES, octavo.port,
                env={"PYTHONPATH": str(Path(__file__).parent)})
