"""A private PipeWire with WirePlumber, without D-Bus or hardware."""
from rig.sandbox import stop
from rig.waiting import wait_until

MODULES = ("protocol-native", "metadata", "spa-node-factory", "client-node", "client-device",
           "access", "adapter", "link-factory", "session-manager")

CONFIG = """
context.properties = {
    core.daemon = true, core.name = pipewire-0, support.dbus = false, link.max-buffers = 16
    default.clock.rate = 48000, default.clock.quantum = 512, default.clock.min-quantum = 256
}
context.spa-libs = {
    support.* = support/libspa-support
    audio.convert.* = audioconvert/libspa-audioconvert
}
context.modules = [ { name = libpipewire-module-rt, flags = [ ifexists nofail ] } %s ]
context.objects = [
    { factory = spa-node-factory
      args = { factory.name = support.node.driver, node.name = timer
               node.group = pipewire.dummy, priority.driver = 20000 } }
    %s
]
"""

SINK = """
    { factory = adapter
      args = { factory.name = support.null-audio-sink, media.class = Audio/Sink
               node.name = %s, priority.session = %d, audio.position = [ FL FR ] } }
"""


class PipeWireServer:
    """Not yet started when made. Each of `sinks` is a null sink; the first is the default.

    For each sink NAME, alsa:to_NAME plays into it and alsa:from_NAME records what it is given.
    Files put into `config_folder`/pipewire.conf.d before start() are read as on a desktop.
    """

    def __init__(self, sandbox):
        self.sandbox = sandbox
        self.config_folder = sandbox.home / "config" / "pipewire"
        self.config_folder.mkdir(parents=True)
        self.process = self.policy = None
        scripts = {
            "main.lua.d/51-no-portal.lua":
                'default_access.properties["enable-flatpak-portal"] = false',
            "main.lua.d/90-enable-all.lua":
                'load_module("metadata") default_access.enable() device_defaults.enable() '
                'stream_defaults.enable()',
            "bluetooth.lua.d/90-enable-all.lua": "",
        }
        for name, text in scripts.items():
            path = sandbox.home / "config" / "wireplumber" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + "\n")

    def start(self, sinks=("music", "speakers")):
        for sink in sinks:
            self.sandbox.add_pcm(f"to_{sink}", f"type pipewire; playback_node {sink}")
            self.sandbox.add_pcm(f"from_{sink}", f"type pipewire; capture_node {sink}")
        modules = " ".join(f"{{ name = libpipewire-module-{name} }}" for name in MODULES)
        nodes = "".join(SINK % (sink, 2000 - rank) for rank, sink in enumerate(sinks))
        (self.config_folder / "pipewire.conf").write_text(CONFIG % (modules, nodes))
        log = self.sandbox.home / "pipewire.log"

        def wait_for_output(text, *command):
            wait_until(lambda: text in self.sandbox.run(*command, check=False).stdout,
                       lambda: f"{text} from {command}:\n{log.read_text()}", interval=0.1)

        self.process = self.sandbox.spawn("pipewire", log=log)
        wait_for_output("pipewire-0", "pw-cli", "info", 0)
        self.policy = self.sandbox.spawn("wireplumber", log=log)
        for sink in sinks:
            wait_for_output(f"{sink}:monitor_FR", "pw-link", "--output")
        return self

    def stop(self):
        stop(self.policy)
        stop(self.process)

    def kill(self):
        self.process.kill()
        self.stop()
