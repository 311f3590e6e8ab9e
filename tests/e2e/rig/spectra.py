"""Impulse responses and their magnitudes."""
import numpy as np
from scipy import signal

from rig.cookbook import spectrum
from rig.signals import db


def response_of(render, config, rate=48000):
    """The whole impulse response of a one-channel chain, latency included."""
    return render(signal.unit_impulse(64), config, "--keep-latency", "--tail", rate=rate)[:, 0]


def gain_db(response, hz, rate=48000):
    """The magnitude of one channel's impulse response at each of the frequencies `hz`."""
    return db(spectrum(response.astype("f8"), rate, np.asarray(hz, "f8")))
