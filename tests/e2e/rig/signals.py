"""Test signals, sound files and measures. Arrays are frames by channels, full scale is 1."""
import warnings

import numpy as np


def sine(hz=200, seconds=1.0, amplitude=0.1, rate=48000, channels=2):
    """By default the tone that clicks are measured under: 200 Hz at -20 dBFS. It loops cleanly."""
    wave = amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)
    return np.tile(wave[:, None], channels).astype("f4")


def noise(frames, channels=2, amplitude=0.5, seed=1):
    """Uniform white noise, different on each channel."""
    random = np.random.default_rng(seed)
    return random.uniform(-amplitude, amplitude, (frames, channels)).astype("f4")


def as_frames(samples):
    """A one-dimensional array becomes one channel."""
    samples = np.asarray(samples)
    return samples[:, None] if samples.ndim == 1 else samples


def db(linear):
    return 20 * np.log10(np.maximum(np.abs(linear), 1e-20))


def peak_db(samples):
    return float(db(np.abs(samples).max()))


def rms_db(samples):
    return float(db(np.sqrt(np.mean(np.square(samples, dtype="f8")))))


def amplitude_at(samples, hz, rate=48000):
    """The amplitude of the sine at `hz`, one figure per channel."""
    samples = as_frames(samples)
    window = np.kaiser(len(samples), 14)
    probe = window * np.exp(-2j * np.pi * hz * np.arange(len(samples)) / rate)
    return 2 * np.abs(probe @ samples) / window.sum()


def click_level_db(samples, rate=48000):
    """The peak in dBFS of all above 2 kHz. Under sine(), a live change must stay below -80."""
    half = rate // 200
    time = np.arange(-half, half + 1)
    low_pass = np.sinc(3000 / rate * time) * np.kaiser(len(time), 13)
    high_pass = (time == 0) - low_pass / low_pass.sum()
    samples = as_frames(samples)
    assert len(samples) > len(time), "too short to hold a click"
    return max(peak_db(np.convolve(channel, high_pass, "valid")) for channel in samples.T)


def write_wav(path, samples, rate=48000):
    """Write 32-bit floats and return the path."""
    from scipy.io import wavfile
    wavfile.write(path, rate, np.asarray(samples, dtype="f4"))
    return path


def read_wav(path):
    """Return (samples, rate). Integer formats are scaled exactly to full scale 1."""
    from scipy.io import wavfile
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        rate, samples = wavfile.read(path)
    if samples.dtype == np.uint8:
        samples = (samples - 128.0) / 128
    elif samples.dtype.kind == "i":
        samples = samples / -float(np.iinfo(samples.dtype).min)
    return as_frames(samples), rate
