"""A virtual PC with a USB, an HD Audio and a loopback card, which runs guest.sh and powers off.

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
    copy(GUEST / "bin/busybox", root / "bin/busybox")
    copy(Path(__file__).with_name("guest.sh"), root / "init")
    shutil.copytree("/usr/share/alsa", root / "usr/share/alsa",
                    ignore=shutil.ignore_patterns("ucm*", "*.d"))


def add_modules(root):
    """They are numbered in the order in which they must be loaded."""
    version = next((GUEST / "lib/modules").iterdir()).name
    needed = output_of("/sbin/modprobe", "-C", "/dev/null", "-d", GUEST, "-S", version, "-aD",
                       *MODULES)
    for number, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needed))):
        copy(module, root / f"modules/{number:02}.ko")


def unpacked_kernel(folder):
    """Left to the guest, unpacking would take longer than booting."""
    image = next((GUEST / "boot").glob("vmlinuz-*")).read_bytes()
    packed = image[image.index(b"\xfd7zXZ\0\0"):]
    (folder / "vmlinux").write_bytes(lzma.LZMADecompressor().decompress(packed))
    return folder / "vmlinux"


def run_guest(folder, files, scenes):
    """Play the scenes, with `files` (name: bytes) at hand. Returns the folder that they filled."""
    root = folder / "root"
    add_programs(root)
    add_modules(root)
    for name, content in files.items():
        (root / name).write_bytes(content)
    subprocess.run("find . | cpio --quiet -o -H newc -R 0:0 > ../initrd", shell=True, cwd=root,
                   check=True)
    with open(folder / "disk", "wb") as disk:
        disk.truncate(32 << 20)
    subprocess.run(
        ["qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot", "-m", "512",
         "-accel", "tcg", "-cpu", "Nehalem", "-icount", "shift=2,sleep=off",
         "-kernel", unpacked_kernel(folder), "-initrd", "initrd", "-serial", "file:console.log",
         "-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests -- "
         + " ".join(scenes),
         "-drive", "file=disk,format=raw,if=virtio",
         "-audiodev", "none,id=usb,out.mixing-engine=off", "-device", "qemu-xhci",
         "-device", "usb-audio,audiodev=usb,multi=on",
         "-audiodev", "none,id=line",
         "-device", "intel-hda", "-device", "hda-duplex,audiodev=line"],
        cwd=folder, check=True, timeout=1200)
    with tarfile.open(folder / "disk") as results:
        results.extractall(folder)
    assert (folder / "out").exists(), (folder / "console.log").read_text()
    return folder / "out"
