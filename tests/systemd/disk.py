"""The guest's disk: Debian with the packages' dependencies, and the packages waiting in /srv."""
import shutil
import subprocess
from pathlib import Path

from machine import copy, output_of

HERE = Path(__file__).parent
DESKTOP = ["dbus-user-session", "pipewire", "pipewire-alsa", "procps", "wireplumber"]


def apt_get(root, *arguments):
    subprocess.run(
        [HERE.parent / "fresh/enter", root, "root", "nsenter", "--net=/run/apt-network",
         "env", "PATH=/usr/sbin:/usr/bin", "DEBIAN_FRONTEND=noninteractive",
         "apt-get", "-y", "-qq", "--no-install-recommends", *arguments],
        stdin=subprocess.DEVNULL, check=True)


def depends(package):
    return output_of("dpkg-deb", "--field", package, "Depends").strip()


def add_packages(root, packages):
    apt_get(root, "update")
    apt_get(root, "satisfy", *map(depends, packages.values()), *DESKTOP)
    apt_get(root, "clean")
    for name, file in packages.items():
        copy(file, root / "srv" / name)


def add_serial_shell(root):
    copy(HERE / "serial-shell", root / "usr/local/bin/serial-shell")
    copy(HERE / "serial-shell.service", root / "etc/systemd/system/serial-shell.service")
    (root / "etc/systemd/system/multi-user.target.wants/serial-shell.service").symlink_to(
        "../serial-shell.service")


def make_disk(folder, minimal_root, packages, files):
    """Writes folder/disk. `packages` (name: path) and `files` (name: bytes) go into /srv."""
    root = folder / "debian"
    output_of("cp", "-a", minimal_root, root)
    add_packages(root, packages)
    add_serial_shell(root)
    for name, content in files.items():
        (root / "srv" / name).write_bytes(content)
    # An idle guest's clock leaps ahead, so daily jobs would run in the middle of a test.
    (root / "etc/systemd/system/timers.target").symlink_to("/dev/null")
    output_of("/sbin/mke2fs", "-q", "-t", "ext4", "-d", root, folder / "disk", "2G")
    shutil.rmtree(root)
