"""A config that uses every stage, with its response files and presets."""
import os

import numpy as np

from rig.signals import write_wav

CEILING_DB = -1
RESPONSES = {"booth.wav": (700, 1, 48000), "room.wav": (12000, 2, 48000),
             "hall.wav": (30000, 2, 44100), "crossfeed.wav": (3000, 4, 48000)}
SWAPPED = "room.wav"

# What a reload may edit. The first of each is the config as it starts.
EDITS = {"mode": ["short", "steep", "live"], "headroom": ["off", "off", "peak", "rms"],
         "shelf": [3, -4, 6], "phase": ["minimum", "linear"], "lookahead": [2, 1, 5],
         "shaping": ["second", "none", "ath"], "structure": ["svf", "direct", "zolzer"],
         "block": [128]}

CONFIG = """\
[audio]
block = {block}
[input]
headroom = {headroom}
[bank]
mode = {mode}
gains = 4 2 0 -2 -3 0 2 3
[graphic]
gains = 2 1 0 -1 -2 0 1 2 1 -1
[filter.rumble]
type = highpass
freq = 25
order = 4
protect = on
[filter.bass]
type = lowshelf
freq = 120
gain = {shelf}
[filter.voice]
freq = 2500
gain = -3
q = 2
structure = {structure}
[import.phones]
file = phones.txt
[curve.house]
points = 20:3 200:1 1000:0 20000:-3
phase = {phase}
taps = 1024
[convolver.room]
file = impulses/room.wav
[channel.1]
mix = 0.9 0.1
[channel.2]
mix = 0.1 0.9
delay = 0.37
[output]
bits = 24
shaping = {shaping}
[limiter]
enabled = on
ceiling = {ceiling}
lookahead = {lookahead}
"""

AUTOEQ = """\
Preamp: -2 dB
Filter 1: ON PK Fc 210 Hz Gain -2.5 dB Q 0.9
Filter 2: ON HSC Fc 9000 Hz Gain 2 dB Q 0.7
"""

PRESETS = {
    "flat.ini": "[bank]\ngains = 0 0 0 0 0 0 0 0\n",
    "night.ini": "[bank]\ngains = -6 -3 0 0 0 0 0 -2\n[filter.voice]\nfreq = 2000\ngain = 3\n"
                 "[convolver.room]\nfile = booth.wav\n[curve.house]\npoints = 20:-6 500:0\n",
    "party.ini": "[bank]\ngains = 12 9 3 0 0 3 6 9\n[filter.bass]\ntype = lowshelf\nfreq = 80\n"
                 "gain = 9\n[convolver.room]\nfile = hall.wav\n[curve.house]\npoints = 20:6 99:0\n",
    "headphones.txt": AUTOEQ + "GraphicEQ: 20 2; 1000 0; 16000 -2\n",
}


def write_response(path, taps, channels, rate, seed=0):
    """A direct sound and a decaying tail. It appears whole, as a file should that is in use."""
    tail = np.random.default_rng(seed).standard_normal((taps, channels))
    tail *= np.exp(-7 * np.arange(taps) / taps)[:, None]
    tail *= 0.4 / np.linalg.norm(tail, axis=0)
    tail[0] = 0.7
    os.replace(write_wav(path.with_name(".new.wav"), tail, rate), path)


def write_config(folder, **edits):
    """Write the config alone, and return its path."""
    values = {key: choices[0] for key, choices in EDITS.items()} | edits
    (folder / ".new.ini").write_text(CONFIG.format(ceiling=CEILING_DB, **values))
    return (folder / ".new.ini").replace(folder / "full-chain.ini")


def write_full_chain(folder):
    """Write the config and every file, and return the config's path."""
    for name in "impulses", "presets":
        (folder / name).mkdir(exist_ok=True)
    for name, shape in RESPONSES.items():
        write_response(folder / "impulses" / name, *shape)
    for name, text in PRESETS.items():
        (folder / "presets" / name).write_text(text)
    (folder / "phones.txt").write_text(AUTOEQ)
    return write_config(folder)
