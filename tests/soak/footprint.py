"""What a process holds, and what it means for that to stay flat."""
import os
import re
from pathlib import Path
from statistics import median
from typing import NamedTuple, Optional, Sequence

MOST_GROWTH_KIB = 2048
# With fewer readings the heap is still growing to the size that the largest chains need.
FEWEST_READINGS = 12


class Footprint(NamedTuple):
    memory_kib: int  # private memory, resident or swapped: a busy machine evicts the rest at will
    descriptors: int
    threads: int

    @classmethod
    def of(cls, pid: int) -> "Footprint":
        status = dict(re.findall(r"(\w+):\s*(\d+)", Path(f"/proc/{pid}/status").read_text()))
        return cls(int(status["RssAnon"]) + int(status["VmSwap"]),
                   len(os.listdir(f"/proc/{pid}/fd")), int(status["Threads"]))

    def holds_no_more_than(self, other: "Footprint") -> bool:
        return self.descriptors <= other.descriptors and self.threads <= other.threads


def check_memory(readings_kib: Sequence[int]) -> Optional[float]:
    """The growth from the second quarter's median to the last's; None if it is too soon to say."""
    if len(readings_kib) < FEWEST_READINGS:
        return None
    quarter = len(readings_kib) // 4
    growth = median(readings_kib[-quarter:]) - median(readings_kib[quarter:2 * quarter])
    assert growth <= MOST_GROWTH_KIB, \
        f"memory grew by {growth:.0f} KiB, and {MOST_GROWTH_KIB} are allowed"
    return growth
