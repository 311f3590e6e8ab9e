"""Reads a .tosc file, and says what its controls would send."""
import xml.etree.ElementTree as ElementTree
import zlib


def parse(data):
    """The root Control of a file's bytes."""
    return Control(ElementTree.fromstring(zlib.decompress(data)).find("node"))


class Control:
    """One node. `properties` holds text, or a list of numbers for a frame or a colour."""

    def __init__(self, element):
        self.element, self.type = element, element.get("type")
        self.properties = {
            one.findtext("key"): [float(part.text) for part in one.find("value")]
            or one.findtext("value") for one in element.find("properties")}
        self.values = {one.findtext("key"): one.findtext("default")
                       for one in element.find("values")}
        self.frame = self.properties["frame"]
        self.blocks = element.findall("messages/osc")
        self.children = [Control(child) for child in element.findall("children/node")]

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()

    def heard(self):
        """The address that sets it, or None."""
        return next((block.findtext("path/partial/value") for block in self.blocks
                     if block.findtext("receive") == "1"), None)

    def sent(self, x):
        """Each (address, value) that it sends when a finger takes it to `x`."""
        messages = []
        for block in self.blocks:
            rises_only = block.findtext("triggers/trigger/condition") == "RISE"
            if block.findtext("send") != "1" or (rises_only and x == 0):
                continue
            kind, conversion, text, low, high = (
                part.text for part in block.find("arguments/partial"))
            value = float(text) if kind == "CONSTANT" else float(low) * (1 - x) + float(high) * x
            messages.append((block.findtext("path/partial/value"),
                             {"FLOAT": float, "INTEGER": int}[conversion](value)))
        return messages
