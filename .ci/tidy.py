#!/usr/bin/python3
"""Runs clang-tidy on the given C++ files, or on all. Usage: tidy.py BUILD_DIR [FILE...]

A file is skipped when it, the project headers it includes, its flags and the checks are all
exactly what passed before. Most of clang-tidy's time goes into the libraries' headers, so the
others are checked in groups, and one by one only where a group has a finding.
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "cmake"))
from unity_groups import in_groups, with_includes  # noqa: E402

PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "octavo-tidy"
CHECKS = ROOT / ".clang-tidy"
PRECOMPILED = r' -Winvalid-pch -include ("[^"]*"|\S+)'

Flags = tuple[str, ...]


def flags_by_file(build: Path) -> dict[Path, Flags]:
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        # Clang cannot read GCC's precompiled header.
        words = shlex.split(re.sub(PRECOMPILED, "", entry["command"]))
        flags = tuple(w for w in words[: words.index("-o")] if w != "-Werror")
        file = Path(entry["file"])
        is_group = file.parent == build.resolve() / "groups"
        for source in re.findall(r'#include "(.*)"', file.read_text()) if is_group else [file]:
            found[(file.parent / source).resolve()] = flags
    return found


def flags_of(file: Path, known: dict[Path, Flags]) -> Flags:
    """A file that another build compiles borrows those of its nearest neighbour."""
    return known.get(file) or known[max(known, key=lambda k: len(os.path.commonpath([k, file])))]


def mark_of(file: Path, flags: Flags, checks: bytes) -> Path:
    how = checks + " ".join(flags).replace(str(ROOT), "").encode()
    return PASSED / hashlib.sha256(how + b"".join(with_includes(file, {}).values())).hexdigest()


def findings(file: Path, flags: Flags) -> str:
    # Clang's own warnings differ from GCC's; the build is what checks those.
    command = ["clang-tidy", "--quiet", f"--config-file={CHECKS}", file, "--", *flags[1:], "-w"]
    result = subprocess.run(command, capture_output=True, text=True)
    return "" if result.returncode == 0 else result.stdout or result.stderr or f"{file}: crashed"


def failing(files: list[Path], flags: Flags) -> set[Path]:
    if len(files) == 1:
        if text := findings(files[0], flags):
            print(text, flush=True)
        return set(files if text else [])
    # Joined rather than included, since some checks look only at the main file.
    with tempfile.NamedTemporaryFile(suffix=".cpp") as joined:
        Path(joined.name).write_bytes(b"\n".join(file.read_bytes() for file in files))
        folders = {f"-iquote{file.parent}" for file in files}
        text = findings(Path(joined.name), (*flags, *folders))
    if not text:
        return set()
    failed = set().union(*(failing([file], flags) for file in files))
    if not failed:
        print(f"note: it slows clang-tidy that these pass only one by one:\n{text}", flush=True)
    return failed


def main() -> int:
    known = flags_by_file(Path(sys.argv[1]))
    listing = ["git", "-C", ROOT, "ls-files", "--cached", "--others", "--exclude-standard", "*.cpp"]
    files = [Path(name).resolve() for name in sys.argv[2:] if not name.endswith(".hpp")] or [
        ROOT / name for name in subprocess.check_output(listing, text=True).splitlines()]
    checks = CHECKS.read_bytes() + subprocess.check_output(["clang-tidy", "--version"])
    marks, unchecked = {}, defaultdict(list)
    for file in files:
        flags = flags_of(file, known)
        marks[file] = mark_of(file, flags, checks)
        if not marks[file].exists():
            # What this build leaves out may define the same names as what it compiles.
            unchecked[flags, file in known].append(file)

    def check(job: tuple[list[Path], Flags]) -> int:
        failed = failing(*job)
        for file in set(job[0]) - failed:
            marks[file].touch()
        return len(failed)

    jobs = [(group, flags) for (flags, _), alike in unchecked.items() for group in in_groups(alike)]
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = sum(pool.map(check, sorted(jobs, key=lambda job: -len(job[0]))))
    print(f"clang-tidy: {failures} of {len(files)} files have findings")
    return 0 if files and not failures else 1


if __name__ == "__main__":
    sys.exit(main())
