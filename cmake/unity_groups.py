#!/usr/bin/python3
"""Prints a CMake list with each C++ file's group number, or `alone`.
Usage: unity_groups.py FILE...

The files of a group can be compiled as one, which instantiates their templates only once. No file
joins another whose file-local names it so much as mentions, so nobody has to keep those unique.
"""
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Keeps a compiler below the 800 MB that ./run allows it.
MOST_LINES = 4500
# What a group pays once for a library's templates, in lines of ordinary code.
LIBRARY_LINES = {"CLI/CLI.hpp": 2500, "nlohmann/json.hpp": 1500, "doctest/doctest.h": 1500}
NOT_CODE = re.compile(r"""//.*|"(?:\\.|[^"\\\n])*"|'\\?.'""")
# These rely on clang-format, which starts such lines at the margin.
LOCAL_PART = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.S | re.M)
DECLARED = re.compile(r"^(?:(?:struct|class|enum class|enum) (\w+)"
                      r"|(?!namespace fs )[\w\[][^=(\n]*?[ &*](\w+)(?:\(| =|\{|\[|;))", re.M)
TYPE = re.compile(r"^(?:struct|class|enum class|using) (\w+)[^;\n]*[{=]", re.M)
NAMESPACE = re.compile(r"^namespace (\S+) \{", re.M)


@dataclass
class Group:
    files: list[Path]
    local: set[str]
    mentioned: set[str]
    types: dict[str, Path]  # each type that the headers define, and where
    libraries: set[str]
    lines: int
    alone: bool

    def clashes_with(self, other: "Group") -> bool:
        return bool(self.alone or other.alone
                    or self.local & other.mentioned or other.local & self.mentioned
                    or any(self.types.get(name, at) != at for name, at in other.types.items()))

    def has_room_for(self, other: "Group") -> bool:
        libraries = sum(LIBRARY_LINES[name] for name in self.libraries | other.libraries)
        return self.lines + other.lines + libraries <= MOST_LINES

    def take(self, other: "Group") -> None:
        self.files += other.files
        self.local |= other.local
        self.mentioned |= other.mentioned
        self.types |= other.types
        self.libraries |= other.libraries
        self.lines += other.lines


@cache
def text_and_includes(file: Path) -> tuple[bytes, list[Path]]:
    text = file.read_bytes()
    names = re.findall(r'^#include "(.*?)"', text.decode(), re.M)
    places = (folder / name for name in names for folder in (file.parent, ROOT))
    return text, [place for place in places if place.is_file()]


def with_includes(file: Path, texts: dict[Path, bytes]) -> dict[Path, bytes]:
    if file not in texts:
        texts[file], included = text_and_includes(file)
        for header in included:
            with_includes(header, texts)
    return texts


@cache
def declared_in(text: str) -> frozenset[str]:
    return frozenset(kind or name for kind, name in DECLARED.findall(text))


@cache
def types_in(text: str) -> list[str]:
    return [f"{space}::{name}" for space in NAMESPACE.findall(text)[-1:]
            for name in TYPE.findall(text)]


def group_of(file: Path) -> Group:
    texts = {path: content.decode() for path, content in with_includes(file, {}).items()}
    libraries = {name for name in LIBRARY_LINES for text in texts.values() if f"<{name}>" in text}
    text = texts.pop(file)
    local = set(declared_in("".join(LOCAL_PART.findall(text))))
    code = NOT_CODE.sub("", text)
    # A name after a dot, an arrow or a scope is no file's own.
    mentioned = set(re.findall(r"(?<![\w.])(?<!->)(?<!::)\w+", code))
    mentioned.update(*map(declared_in, texts.values()))
    types = {name: header for header in texts for name in types_in(texts[header])}
    # Macros reach every later file, and Highway's sources include themselves.
    alone = "#define" in code
    return Group([file], local, mentioned, types, libraries, text.count("\n"), alone)


def in_groups(files: list[Path]) -> list[list[Path]]:
    singles = [group_of(file) for file in files]
    # First a library's users, so that they share it, then the files that are hardest to place.
    order = sorted(singles, reverse=True,
                   key=lambda one: (sorted(one.libraries), sum(map(one.clashes_with, singles))))
    groups: list[Group] = []
    for new in order:
        for group in groups:
            if group.has_room_for(new) and not group.clashes_with(new):
                group.take(new)
                break
        else:
            groups.append(new)
    return [sorted(group.files) for group in groups]


def main() -> None:
    files = [Path(name) for name in sys.argv[1:]]
    numbers = {file: str(n) if len(group) > 1 else "alone"
               for n, group in enumerate(in_groups(files)) for file in group}
    print(";".join(numbers[file] for file in files), end="")


if __name__ == "__main__":
    main()
