"""A few seconds of `./run soak`, so that it keeps working."""
import re
import sys

import pytest

from rig.sandbox import BINARY, ROOT

sys.path.append(str(ROOT / "tests" / "soak"))


def test_two_minutes_of_audio_pass(sandbox):
    result = sandbox.run(ROOT / "tests" / "soak" / "run", "--hours", 2 / 60, "--seed", 7,
                         env={"OCTAVO_BINARY": str(BINARY)}, timeout=1200)
    assert int(re.search(r"(\d+) frames", result.stdout)[1]) >= 120 * 48000
    assert result.stdout.endswith("Passed.\n")


def test_a_slow_leak_fails_and_warming_up_does_not():
    from footprint import check_memory
    assert check_memory([9000, 14000, 17000] + [20000] * 20 + [26000, 20000]) == 0
    with pytest.raises(AssertionError, match="memory grew"):
        check_memory([20000 + 200 * hour for hour in range(25)])
