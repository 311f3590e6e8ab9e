"""One chain that is never replaced, fed through pipes. A storm restarts the stages' counters."""
import contextlib
import math
import struct
import subprocess
import threading
from typing import IO

import numpy as np

from rig.full_chain import write_response
from rig.sandbox import BINARY, Sandbox
from rig.signals import peak_db
from turntable import RATE, TURN, programme

# One of each stage that keeps a position, on one channel.
CONFIG = """\
[bank]
gains = 4 2 0 -2 -3 0 2 3
[filter.voice]
freq = 2500
gain = 3
[convolver.room]
file = long-render.wav
[channel.1]
delay = 0.37
[limiter]
enabled = on
"""
# As a program writes it that does not know the length: 16 bits, mono.
HEADER = struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 2 ** 32 - 1, b"WAVEfmt ", 16, 1, 1, RATE,
                     2 * RATE, 2, 16, b"data", 2 ** 32 - 1)
ROUNDING_DB = -120


def feed(pipe: IO[bytes], turn: bytes, turns: int) -> None:
    with contextlib.suppress(BrokenPipeError), pipe:  # the count of what came out will tell
        pipe.write(HEADER)
        for _ in range(turns):
            pipe.write(turn)


def check_long_render(sandbox: Sandbox, hours: float, seed: int) -> None:
    """The input repeats, so every turn of the output but the first must be like the second."""
    turns = max(3, math.ceil(hours * 3600 * RATE / TURN))
    write_response(sandbox.home / "long-render.wav", 6000, 1, RATE)
    config, log = sandbox.home / "long-render.ini", sandbox.home / "long-render.log"
    config.write_text(CONFIG)
    render = sandbox.spawn(BINARY, "render", "-", "-", "--keep-latency", "-c", config, log=log,
                           stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    turn = (32767 * programme(seed)[:, 0]).astype("<i2").tobytes()
    threading.Thread(target=feed, args=(render.stdin, turn, turns), daemon=True).start()

    def next_turn(number: int) -> np.ndarray:
        data = render.stdout.read(4 * TURN)
        assert len(data) == 4 * TURN, \
            f"the render ended in turn {number} of {turns}: {log.read_text()}"
        return np.frombuffer(data, "<f4")

    assert render.stdout.read(46)[38:42] == b"data", f"the render wrote no WAV: {log.read_text()}"
    next_turn(1)
    second = next_turn(2)
    assert peak_db(second) > -6, "the render is too quiet to compare with"
    worst = -math.inf
    for number in range(3, turns + 1):
        difference = peak_db(next_turn(number) - second)
        assert difference < ROUNDING_DB, f"turn {number} of the render is {difference:.1f} dB off"
        worst = max(worst, difference)
    assert not render.stdout.read() and render.wait() == 0, log.read_text()
    print(f"Rendered {turns * TURN} frames through one chain; every turn of the loop is within "
          f"{worst:.0f} dBFS of the second")
