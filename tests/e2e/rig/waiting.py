"""Waiting on conditions, with deadlines that a busy machine still meets."""
import time

PATIENCE = 30


def wait_until(condition, what, timeout=PATIENCE, interval=0.03):
    """Return the first true result of condition(). `what` is a text, or a function giving one."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(interval)
    return result
