"""`octavo render` beside other programs that filter a file, each less its own plain copy."""
import resource
import statistics
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from rig.signals import read_wav
from table import RATE, Bench, Row, against

FRAMES = 180 * RATE
ROUNDS = 7

# Makes the command line that reads a file and writes a WAV stream to stdout.
Program = Callable[[Path], list[str | Path]]


def run(program: Program, source: Path, result: Path) -> float:
    """Return the CPU seconds of all the program's threads."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with result.open("wb") as output:
        done = subprocess.run(program(source), stdin=subprocess.DEVNULL, stdout=output,
                              stderr=subprocess.PIPE, text=True)
    assert done.returncode == 0, done.stderr
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def require_same(bench: Bench, ours: Program, theirs: Program) -> None:
    source, result = bench.noise("short", 3 * RATE, 0.05), bench.folder / "result.wav"
    outputs = []
    for program in ours, theirs:
        run(program, source, result)
        outputs.append(read_wav(result)[0][:3 * RATE])
    # ffmpeg 5.1's afir is twice as loud as its response when told to apply no gain.
    outputs[1] = outputs[1] / (2 if outputs[1].std() > 1.5 * outputs[0].std() else 1)
    error = np.abs(outputs[0] - outputs[1]).max() / np.abs(outputs[0]).max()
    assert error < 1e-5, f"the outputs differ by {20 * np.log10(error):.1f} dB"


def costs(bench: Bench, *pairs: tuple[Program, Program]) -> list[float]:
    """For each pair of filtering and copying, the median difference in nanoseconds per frame."""
    require_same(bench, *(filtering for filtering, _ in pairs))
    source, nowhere = bench.noise("long", FRAMES, 0.05), Path("/dev/null")
    rounds = [[run(filtering, source, nowhere) - run(copying, source, nowhere)
               for filtering, copying in pairs] for _ in range(ROUNDS)]
    return [statistics.median(seconds) * 1e9 / FRAMES for seconds in zip(*rounds)]


def octavo(bench: Bench, name: str, settings: str) -> tuple[Program, Program]:
    def program(config: Path) -> Program:
        return lambda source: [bench.build / "octavo", "render", "-c", config, source, "-"]

    plain = "[bank]\nmode = off\n"
    return program(bench.config(name, plain + settings)), program(bench.config("plain", plain))


def afir(bench: Bench) -> Iterator[Row]:
    def ffmpeg(*options: str | Path) -> Program:
        return lambda source: ["ffmpeg", "-v", "error", "-i", source, *options,
                               "-c:a", "pcm_f32le", "-f", "wav", "-"]

    peer = ffmpeg("-i", bench.response(), "-filter_complex", "afir=minp=64:maxp=8192:gtype=none")
    ours, theirs = costs(
        bench, octavo(bench, "afir", f"[convolver.room]\nfile = {bench.response()}\n"),
        (peer, ffmpeg()))
    yield against("`render`, 65,536 taps", ours, "ffmpeg `afir`", theirs, 4)


def peaks(bench: Bench) -> Iterator[Row]:
    def sox(*effects: str) -> Program:
        return lambda source: ["sox", "-V1", source, "-t", "wav", "-", *effects]

    filters = [(31.25 * 2 ** n, 3 * (-1) ** n) for n in range(10)]
    settings = "".join(f"[filter.p{n}]\ntype = peak\nfreq = {hz}\nq = 1.4\ngain = {gain}\n"
                       for n, (hz, gain) in enumerate(filters))
    effects = " ".join(f"equalizer {hz} 1.4q {gain}" for hz, gain in filters).split()
    ours, theirs = costs(bench, octavo(bench, "peaks", settings), (sox(*effects), sox()))
    yield against("`render`, ten peak filters", ours, "sox `equalizer`", theirs, 8)


BENCHMARKS = [afir, peaks]
