#!/usr/bin/python3
"""Prints a CMake list with each C++ file's group number, or `alone`.
Usage: unity_groups.py FILE...

The files of a group can be compiled as one, which instantiates their templates only once. No file
joins another whose file-local names it so much as mentions, so nobody has to keep those unique.
"""
import re
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOST_FILES = 20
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
    alone: bool

    def takes(self, other: "Group") -> bool:
        return not (self.alone or other.alone or len(self.files) == MOST_FILES
                    or self.local & other.mentioned or other.local & self.mentioned
                    or any(self.types.get(name, at) != at for name, at in other.types.items()))


def with_includes(file: Path, texts: dict[Path, bytes]) -> dict[Path, bytes]:
    if file not in texts and file.is_file():
        texts[file] = file.read_bytes()
        for name in re.findall(r'^#include "(.*?)"', texts[file].decode(), re.M):
            for folder in file.parent, ROOT:
                with_includes(folder / name, texts)
    return texts


def declared_in(text: str) -> set[str]:
    return {kind or name for kind, name in DECLARED.findall(text)}


def group_of(file: Path) -> Group:
    text = file.read_text()
    local = declared_in("".join(LOCAL_PART.findall(text)))
    code = NOT_CODE.sub("", text)
    # A name after a dot or an arrow is a member's.
    mentioned = set(re.findall(r"(?<![\w.])(?<!->)(?<!std::)\w+", code))
    types = {}
    for header, content in list(with_includes(file, {}).items())[1:]:
        mentioned |= declared_in(content.decode())
        for space in NAMESPACE.findall(content.decode())[-1:]:
            types |= {f"{space}::{name}": header for name in TYPE.findall(content.decode())}
    # Macros reach every later file, and Highway's sources include themselves.
    return Group([file], local, mentioned, types, alone="#define" in code)


def in_groups(files: list[Path]) -> list[list[Path]]:
    groups: list[Group] = []
    for new in map(group_of, files):
        if group := next((group for group in groups if group.takes(new)), None):
            group.files += new.files
            group.local |= new.local
            group.mentioned |= new.mentioned
            group.types |= new.types
        else:
            groups.append(new)
    return [group.files for group in groups]


def main() -> None:
    files = [Path(name) for name in sys.argv[1:]]
    numbers = {file: str(n) if len(group) > 1 else "alone"
               for n, group in enumerate(in_groups(files)) for file in group}
    print(";".join(numbers[file] for file in files), end="")


if __name__ == "__main__":
    main()
