"""The running virtual machine: a root shell in it, and what its USB card plays."""
import base64
import select
import shlex
import subprocess
from pathlib import Path

import numpy as np

from machine import MODULES, make_initrd, qemu_command

RATE = 48000
FRAME_BYTES = 4


class Guest:
    """Boots folder/disk. Waiting is done inside, since its clock is not the host's."""

    def __init__(self, folder):
        self.folder = folder
        make_initrd(folder, Path(__file__).with_name("init.sh"), [*MODULES, "ext4"])
        self.qemu = subprocess.Popen(
            ["setpriv", "--pdeathsig", "KILL",
             *qemu_command(folder, "systemd.getty_auto=no", usb_recording="usb.wav"),
             "-serial", "stdio"],
            cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        while not self.read_line().endswith(b"ready\n"):
            pass

    def power_off(self):
        self.qemu.kill()
        self.qemu.wait()

    def read_line(self):
        # A late answer would be taken for that of the next command.
        if not select.select([self.qemu.stdout], [], [], 600)[0]:
            self.power_off()
        line = self.qemu.stdout.readline()
        assert line, "The guest does not answer:\n" + (self.folder / "console.log").read_text()
        return line

    def attempt(self, command):
        """Returns the exit status and the output."""
        self.qemu.stdin.write(base64.b64encode(command.encode()) + b"\n")
        self.qemu.stdin.flush()
        status, _, output = self.read_line().partition(b" ")
        return int(status), base64.b64decode(output).decode().strip()

    def run(self, command):
        status, output = self.attempt(command)
        assert status == 0, f"`{command}` ended with {status}:\n{output}"
        return output

    def write(self, path, text):
        self.run(f"printf %s {shlex.quote(text)} >{path}")

    def wait_for(self, command, output, seconds=15):
        last = self.run(f"""
            until now=$({command} 2>&1 || true); [ "$now" = {shlex.quote(output)} ]; do
                [ $SECONDS -lt {seconds} ] || break
                sleep 0.5
            done
            echo "$now" """)
        assert last == output, f"`{command}` after {seconds} s gives:\n{last}"

    def listen(self, seconds):
        """The samples that reach the USB card from now on; none while nothing has it open."""
        # The card's own volume starts lower, and again so whenever it is plugged in.
        self.run("amixer -q -c Audio set 'Audio Output Volume Control' 100% unmute; sleep 0.5")
        return self.hear(f"sleep {seconds}")

    def hear(self, command):
        """The samples that reach the USB card while the command runs."""
        recording = self.folder / "usb.wav"
        start = recording.stat().st_size // FRAME_BYTES * FRAME_BYTES
        self.run(command)
        with open(recording, "rb") as file:
            file.seek(start)
            heard = file.read()
        return np.frombuffer(heard, "<i2", len(heard) // FRAME_BYTES * 2).reshape(-1, 2) / 32768
