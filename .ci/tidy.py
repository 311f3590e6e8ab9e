#!/usr/bin/python3
"""Runs clang-tidy on the given C++ files, or on all. Usage: tidy.py BUILD_DIR [FILE...]

A file is skipped when it, the project headers it includes, its flags and the checks are all
exactly what passed before, which turns a run of many minutes into seconds.
"""
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "octavo-tidy"


def fingerprint(entry: dict[str, str], checks: bytes) -> str:
    words = shlex.split(entry["command"])
    flags = [word for word in words[: words.index("-o")] if word != "-Werror"]
    list_includes = [*flags, "-MM", entry["file"]]
    rule = subprocess.check_output(list_includes, cwd=entry["directory"], text=True)
    digest = hashlib.sha256(checks + " ".join(flags).replace(str(ROOT), "").encode())
    for path in shlex.split(rule.replace("\\\n", " "))[1:]:
        digest.update(Path(entry["directory"], path).read_bytes())
    return digest.hexdigest()


def passes(entry: dict[str, str], build: Path, checks: bytes) -> bool:
    mark = PASSED / fingerprint(entry, checks)
    if mark.exists():
        return True
    # Clang's own warnings differ from GCC's; the build is what checks those.
    command = ["clang-tidy", "--quiet", "--extra-arg=-w", "-p", str(build), entry["file"]]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    mark.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    wanted = {Path(name).resolve() for name in sys.argv[2:]}
    commands = json.loads((build / "compile_commands.json").read_text())
    entries = {Path(entry["file"]): entry for entry in commands}
    chosen = [
        entry
        for path, entry in entries.items()
        if build not in path.parents and (not wanted or path in wanted)
    ]
    checks = (ROOT / ".clang-tidy").read_bytes() + subprocess.check_output(
        ["clang-tidy", "--version"]
    )
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda entry: passes(entry, build, checks), chosen))
    print(f"clang-tidy: {results.count(False)} of {len(results)} files have findings")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
