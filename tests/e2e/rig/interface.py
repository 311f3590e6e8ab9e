"""The names that users depend on, as the binary itself lists them."""
import re

from rig.sandbox import BINARY


def commands(sandbox):
    listing = sandbox.run(BINARY, "--help").stdout.partition("Commands:")[2]
    return re.findall(r"(?m)^  (\w+) ", listing)


def flags(sandbox, *command):
    """Each option but --help, with its spellings and its choices: {"-c,--config": [], ...}."""
    usage = sandbox.run(BINARY, *command, "--help").stdout
    found = re.findall(r"(?m)^  (-[\w,-]+)(?: (\w+\|[\w|]+))?", usage)
    return {names: re.findall(r"\w+", choices) for names, choices in found if names != "-h,--help"}


def keys(sandbox):
    """{"band.N.gain": [values, default, osc], ...}, in the words of the reference."""
    page = sandbox.run(BINARY, "reference").stdout.partition("## Actions")[0]
    return {f"{section}.{field}": [cell.strip() for cell in cells]
            for section, table in re.findall(r"### \[(.*)\]([^#]*)", page)
            for field, *cells in re.findall(r"(?m)^\| `(\w+)` \|(.*?)\|(.*?)\|(.*?)\|", table)}
