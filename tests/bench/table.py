"""The rows of the table, and what every benchmark is given."""
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rig.signals import write_wav

RATE = 48000
BLOCK = 64
HEADER = "| Work | Measured | Result | Target | |\n|---|---|---|---|---|"


@dataclass
class Row:
    work: str
    measured: str
    result: str = ""
    target: str = ""
    met: bool | None = None  # None for a figure without a target

    def __str__(self) -> str:
        verdict = "" if self.met is None else "met" if self.met else "**missed**"
        return f"| {self.work} | {self.measured} | {self.result} | {self.target} | {verdict} |"


def against(work: str, ours: float, peer: str, theirs: float, least: int | None) -> Row:
    """Compare two costs in nanoseconds per frame."""
    assert ours > 0, f"{work}: the cost was lost in the noise of the machine"
    row = Row(work, f"{ours:.1f} ns; {peer} {theirs:.1f} ns", f"{theirs / ours:.2f} times less")
    if least is not None:
        row.target, row.met = f"at least {least}", theirs / ours >= least
    return row


@dataclass
class Bench:
    build: Path
    folder: Path  # for temporary files

    def figures(self, *arguments: str | Path) -> dict[str, float]:
        """Run one benchmark of the C++ program."""
        result = subprocess.run([self.build / "tests" / "bench" / "octavo_bench", *arguments],
                                capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return {name: float(value) for name, value in map(str.split, result.stdout.splitlines())}

    def noise(self, name: str, frames: int, level: float) -> Path:
        """A stereo WAV file of white noise with that RMS level, the same on every run."""
        path = self.folder / f"{name}.wav"
        if not path.exists():
            samples = np.random.default_rng(frames).standard_normal((frames, 2), np.float32)
            write_wav(path, level * samples, RATE)
        return path

    def response(self) -> Path:
        return self.noise("response", 65536, 1 / 256)

    def config(self, name: str, text: str) -> Path:
        path = self.folder / f"{name}.ini"
        path.write_text(f"[audio]\nblock = {BLOCK}\n{text}")
        return path

    def room_config(self) -> Path:
        """The default bank with its faders moved, then 65,536 taps."""
        return self.config("room", "[bank]\ngains = 3 -2 1 -3 2 -1 3 -2\n"
                                   f"[convolver.room]\nfile = {self.response()}\n")
