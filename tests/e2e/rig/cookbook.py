"""Frequency responses from the Audio EQ Cookbook's formulas, and as measured through `render`."""
import numpy as np
from scipy import signal

from rig.signals import db

HZ = np.geomspace(20, 20000, 150)
SMALL = 2.0 ** -6  # an impulse that no limiter touches


def coefficients(kind, hz, gain=0.0, q=0.5 ** 0.5, octaves=None, slope=None, rate=48000):
    """(b, a) of a peak, lowshelf, highshelf, lowpass, highpass, bandpass, notch or allpass."""
    amp, w = 10 ** (gain / 40), 2 * np.pi * hz / rate
    sin, cos = np.sin(w), np.cos(w)
    alpha = sin / (2 * q)
    if octaves:
        alpha = sin * np.sinh(np.log(2) / 2 * octaves * w / sin)
    if slope:
        alpha = sin / 2 * np.sqrt((amp + 1 / amp) * (1 / slope - 1) + 2)
    if kind == "peak":
        return ([1 + alpha * amp, -2 * cos, 1 - alpha * amp],
                [1 + alpha / amp, -2 * cos, 1 - alpha / amp])
    if kind.endswith("shelf"):
        side = 1 if kind == "lowshelf" else -1
        more, less, edge = amp + 1, amp - 1, 2 * np.sqrt(amp) * alpha
        top, bottom = more - side * less * cos, more + side * less * cos
        return (amp * np.array([top + edge, 2 * (side * less - more * cos), top - edge]),
                [bottom + edge, -2 * (side * less + more * cos), bottom - edge])
    zeros = {"lowpass": np.array([1, 2, 1]) * (1 - cos) / 2, "bandpass": [alpha, 0, -alpha],
             "highpass": np.array([1, -2, 1]) * (1 + cos) / 2, "notch": [1, -2 * cos, 1],
             "allpass": [1 - alpha, -2 * cos, 1 + alpha]}
    return zeros[kind], [1 + alpha, -2 * cos, 1 - alpha]


def of_filter(b, a=1, rate=48000, hz=HZ):
    return spectrum(b, rate, hz) / spectrum(np.atleast_1d(a), rate, hz)


def spectrum(taps, rate, hz):
    """In blocks, since scipy's freqz takes a step of Python for each tap at chosen frequencies."""
    blocks = np.pad(taps, (0, -len(taps) % 256)).reshape(-1, 256)
    step = -2j * np.pi * hz / rate
    within = blocks @ np.exp(np.outer(np.arange(256), step))
    return (within * np.exp(np.outer(256 * np.arange(len(blocks)), step))).sum(axis=0)


def biquad(*args, rate=48000, **options):
    """The complex response at HZ. The arguments are those of coefficients()."""
    return of_filter(*coefficients(*args, rate=rate, **options), rate)


def butterworth(order, hz, kind):
    return signal.sosfreqz(signal.butter(order, hz, kind, fs=48000, output="sos"), HZ, fs=48000)[1]


def gain(decibels):
    return np.full(len(HZ), 10 ** (decibels / 20), complex)


def delay(ms):
    return np.exp(-2j * np.pi * HZ * ms / 1000)


def curve(points):
    """The magnitude at HZ of straight lines through (Hz, dB) points, on a log axis."""
    hz, decibels = np.transpose(points)
    return 10 ** (np.interp(np.log(HZ), np.log(hz), decibels) / 20)


def heard(render, config, *args, inputs=(1, 1), rate=48000, seconds=1.5, hz=HZ, **options):
    """The response at `hz` of each output to an impulse, weighted by `inputs`, with its phase."""
    lead = 2048  # room for what comes before the peak once the latency is removed
    impulse = np.zeros((round(seconds * rate), len(inputs)))
    impulse[lead] = np.multiply(inputs, SMALL)
    output = render(impulse, config, *args, rate=rate, **options).astype("f8") / SMALL
    turn = np.exp(2j * np.pi * hz * lead / rate)
    return [of_filter(channel, 1, rate, hz) * turn for channel in output.T]


def assert_same(found, wanted):
    """In level and phase, to about 0.01 dB, down to -100 dB."""
    np.testing.assert_allclose(found, wanted, rtol=1e-3, atol=1e-5)


def level_error(found, wanted):
    """The largest difference in dB."""
    return np.abs(db(found) - db(wanted)).max()
