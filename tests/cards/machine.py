"""A virtual PC with a USB, an HD Audio and a loopback card. tests/systemd boots it too.

Its clock counts instructions, so it is a slow machine that nothing disturbs, however busy the host.
"""
import lzma
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

from rig.sandbox import BINARY, ROOT

GUEST = ROOT / "build-cards"
MODULES = ["virtio_pci", "virtio_blk", "xhci-pci", "snd-aloop", "snd-hda-codec-generic",
           "snd-hda-intel", "snd-usb-audio"]


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def add_programs(root):
    for program in BINARY, *map(shutil.which, ["aplay", "arecord", "setpriv"]):
        copy(program, root / "usr/bin" / ("octavo" if program == BINARY else Path(program).name))
        for library in re.findall(r"(/\S+) \(", output_of("ldd", program)):
            copy(library, root / library[1:])
    shutil.copytree("/usr/share/alsa", root / "usr/share/alsa",
                    ignore=shutil.ignore_patterns("ucm*", "*.d"))


def add_modules(root, modules):
    """They are numbered in the order in which they must be loaded."""
    version = next((GUEST / "lib/modules").iterdir()).name
    needed = output_of("/sbin/modprobe", "-C", "/dev/null", "-d", GUEST, "-S", version, "-aD",
                       *modules)
    for number, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needed))):
        copy(module, root / f"modules/{number:02}.ko")


def unpacked_kernel(folder):
    """Left to the guest, unpacking would take longer than booting."""
    image = next((GUEST / "boot").glob("vmlinuz-*")).read_bytes()
    packed = image[image.index(b"\xfd7zXZ\0\0"):]
    (folder / "vmlinux").write_bytes(lzma.LZMADecompressor().decompress(packed))
    return folder / "vmlinux"


def make_initrd(folder, init, modules=MODULES):
    """Packs folder/root, with busybox, the modules and the script `init` added to it."""
    root = folder / "root"
    copy(GUEST / "bin/busybox", root / "bin/busybox")
    copy(init, root / "init")
    add_modules(root, modules)
    subprocess.run("find . | cpio --quiet -o -H newc -R 0:0 > ../initrd", shell=True, cwd=root,
                   check=True)


def qemu_command(folder, kernel_arguments, usb_recording=None):
    """To be run in `folder`, which holds `initrd` and `disk`, and gets `console.log`."""
    if usb_recording:
        # QEMU's mixer, which writes the file, takes no more than two channels.
        usb_backend, usb_multi = f"wav,path={usb_recording},out.frequency=48000", "off"
    else:
        usb_backend, usb_multi = "none,out.mixing-engine=off", "on"
    return ["qemu-system-x86_64", "-nodefaults", "-nic", "none", "-display", "none", "-no-reboot",
            "-m", "512", "-accel", "tcg", "-cpu", "Nehalem", "-icount", "shift=2,sleep=off",
            "-kernel", unpacked_kernel(folder), "-initrd", "initrd", "-serial", "file:console.log",
            "-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests "
            + kernel_arguments,
            "-drive", "file=disk,format=raw,if=virtio",
            "-audiodev", f"{usb_backend},id=usb", "-device", "qemu-xhci",
            "-device", f"usb-audio,audiodev=usb,multi={usb_multi}",
            "-audiodev", "none,id=line",
            "-device", "intel-hda", "-device", "hda-duplex,audiodev=line"]


def run_guest(folder, files, scenes):
    """Play scenes of guest.sh, with `files` (name: bytes) at hand. Returns the folder they fill."""
    root = folder / "root"
    add_programs(root)
    for name, content in files.items():
        (root / name).write_bytes(content)
    make_initrd(folder, Path(__file__).with_name("guest.sh"))
    with open(folder / "disk", "wb") as disk:
        disk.truncate(32 << 20)
    subprocess.run(qemu_command(folder, "-- " + " ".join(scenes)), cwd=folder, check=True,
                   timeout=1200)
    with tarfile.open(folder / "disk") as results:
        results.extractall(folder)
    assert (folder / "out").exists(), (folder / "console.log").read_text()
    return folder / "out"
