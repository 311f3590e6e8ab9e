"""Requests whose outcome is waited for, and what is heard after them."""
import types

import numpy as np

from rig.osc import bundle, message
from rig.signals import amplitude_at
from rig.waiting import wait_until


def outcome(osc):
    """The `errors` and `warnings` that come before /synced, each as one text."""
    said = {"/error": "", "/warning": ""}
    while (reply := osc.receive()) and reply[0] != "/synced":
        if reply[0] in said:
            said[reply[0]] += reply[1][1] + "\n"
    assert reply, "no answer to /sync"
    return types.SimpleNamespace(errors=said["/error"], warnings=said["/warning"])


def attempt(osc, address, *values):
    osc.send_packet(bundle(message(address, *values), message("/sync")))
    return outcome(osc)


def carry_out(osc, address, *values):
    """Fails if the request is refused. Returns its warnings."""
    result = attempt(osc, address, *values)
    assert not result.errors, result.errors
    return result.warnings


def change(osc, settings):
    for address, value in settings.items():
        carry_out(osc, address, *(value if isinstance(value, list) else [value]))


def assert_holds(osc, settings):
    assert {address: osc.query(address) for address in settings} == settings


def exists(osc, address):
    return not attempt(osc, address).errors


def wait_gain(patch, decibels):
    """Until rig.signals.sine() comes out with that gain: one figure, or one for each channel."""
    wanted, heard = 0.1 * 10 ** (np.asarray(decibels) / 20), None

    def arrived():
        nonlocal heard
        heard = amplitude_at(patch.listen(0.1), 200, patch.rate)
        return np.allclose(heard, wanted, rtol=1e-3)

    wait_until(arrived, lambda: f"an amplitude of {wanted}; it is {heard}")
