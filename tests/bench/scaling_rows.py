"""Each job at a usual size and at ten times that, and the control thread under large configs."""
import resource
import statistics
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from rig.daemon import Daemon
from rig.osc import message
from rig.osc_tcp import TcpClient
from rig.sandbox import Sandbox
from rig.signals import write_wav
from rig.web import WebSocket, fetch
from table import RATE, Bench, Row

ROUNDS = 5
PLAIN = "[bank]\nmode = off\n"

# Does a job once, and returns its CPU seconds and its peak memory in KiB.
Job = Callable[[], tuple[float, int]]


def filters(count: int, channels: int = 0) -> str:
    """On all channels, or dealt out among that many."""
    return "".join(f"[filter.f{n}]\nfreq = {1000 + n % 9000}\ngain = {(-1) ** n}\nq = 1\n"
                   + (f"channels = {n % channels + 1}\n" if channels else "") for n in range(count))


def growth(work: str, size: int, job_of: Callable[[int], Job]) -> Row:
    jobs = job_of(size), job_of(10 * size)
    rounds = np.array([[job() for job in jobs] for _ in range(ROUNDS)])
    (seconds, kib), (more_seconds, more_kib) = np.median(rounds, axis=0)
    time, memory = np.median(rounds[:, 1] / rounds[:, 0], axis=0)
    return Row(work.format(f"{size:,} and {10 * size:,}"),
               f"{1000 * seconds:.0f} and {1000 * more_seconds:.0f} ms; "
               f"{kib / 1024:.0f} and {more_kib / 1024:.0f} MiB",
               f"time {time:.1f}, memory {memory:.1f} times", "linear (under 12)",
               max(time, memory) < 12)


class Commands:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.count = bench, 0

    def path(self, suffix: str) -> Path:
        self.count += 1
        return self.bench.folder / f"scaling-{self.count}{suffix}"

    def text(self, text: str) -> Path:
        path = self.path(".txt")
        path.write_text(text)
        return path

    def sound(self, frames: int, channels: int = 2, level: float = 0.01) -> Path:
        samples = np.random.default_rng(frames).standard_normal((frames, channels), np.float32)
        return write_wav(self.path(".wav"), level * samples, RATE)

    def job(self, config: str, *arguments: str | Path) -> Job:
        # A child of this process would inherit its peak, so a small program stands between.
        command = ["/usr/bin/time", "-f", "%M", self.bench.build / "octavo", *arguments,
                   "-c", self.text(config)]

        def run() -> tuple[float, int]:
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
            assert done.returncode == 0, done.stderr
            return (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before,
                    int(done.stderr.split()[-1]))

        return run

    def render(self, config: str, seconds: int, channels: int = 2) -> Job:
        return self.job(config, "render", self.sound(seconds * RATE, channels), "-")

    def check(self, config: str, channels: int = 2) -> Job:
        return self.job(f"[audio]\ninputs = {channels}\n{config}", "check")


def of_commands(bench: Bench) -> Iterator[Row]:
    make = Commands(bench)

    def convolver(file: Path) -> str:
        return f"[convolver.room]\nfile = {file}\n"

    def imports(count: int) -> str:
        file = make.text("Filter: ON PK Fc 1000 Hz Gain 1 dB Q 1\n" * 20)
        return "".join(f"[import.i{n}]\nfile = {file}\nchannels = {n + 1}\n" for n in range(count))

    def graphic(points: int) -> str:
        pairs = "; ".join(f"{hz:.3f} -1" for hz in np.geomspace(20, 20000, points))
        return f"[import.eq]\nfile = {make.text('GraphicEQ: ' + pairs)}\n"

    def curves(count: int) -> str:
        return "".join(f"[curve.c{n}]\npoints = 20:1 {100 + n}:0\n" for n in range(count))

    room = convolver(bench.response())
    yield growth("`render`, {} seconds", 20, lambda n: make.render(room, n))
    yield growth("`render`, {} taps", 65536,
                 lambda n: make.render(PLAIN + convolver(make.sound(n)), 20))
    yield growth("`render`, {} filters", 25, lambda n: make.render(PLAIN + filters(n), 20))
    full = filters(10) + convolver(make.sound(65536, 1))
    for channels in 2, 12:
        yield growth("`render`, {} channels", channels, lambda n: make.render(full, 5, n))
    yield growth("`check`, {} taps as text", 65536,
                 lambda n: make.check(convolver(make.text("0.00001234\n" * n))))
    yield growth("`check`, {} curves", 2, lambda n: make.check(curves(n)))
    yield growth("`check`, {} channels summed into one", 12,
                 lambda n: make.check(f"{filters(10)}[channel.1]\nmix = {'0.01 ' * n}", n))
    yield growth("`check`, a config of {} filters on 128 channels", 1280,
                 lambda n: make.check(PLAIN + filters(n, 128), 128))
    yield growth("`check`, {} channels with an import each", 12,
                 lambda n: make.check(PLAIN + imports(n), n))
    yield growth("`check`, a filter file of {} points", 6000, lambda n: make.check(graphic(n)))


def quiet_daemon(sandbox: Sandbox, config: str) -> Daemon:
    """With little audio to compute, and saved state of its own."""
    return Daemon(sandbox, sandbox.home, PLAIN + config, {"audio.rate": 24000, "audio.block": 1024})


def connect(daemon: Daemon) -> TcpClient:
    client = TcpClient(daemon.port)
    daemon.sandbox.cleanup.callback(client.close)
    return client


def of_clients(sandbox: Sandbox) -> Row:
    def job_of(count: int) -> Job:
        daemon = quiet_daemon(sandbox, filters(10))
        clients = [connect(daemon) for _ in range(count)]

        def run() -> tuple[float, int]:
            before = daemon.control_seconds()
            for client in clients:
                client.request(message("/subscribe"))
            for gain in range(20):
                clients[0].request(message("/band/1/gain", float(gain)))
                for client in clients:
                    client.request(message("/band/1/gain"))
            return daemon.control_seconds() - before, daemon.resident_kib()

        return run

    return growth("control thread, {} clients that subscribe and follow a fader", 3, job_of)


def scaling(bench: Bench) -> Iterator[Row]:
    yield from of_commands(bench)
    sandbox = Sandbox()
    with sandbox.cleanup:
        yield of_clients(sandbox)


def control(bench: Bench) -> Iterator[Row]:
    """All the time that a request takes of the control thread, which no single hold can exceed."""
    for name, config in [("255 filters", filters(255)), ("128 channels", "[audio]\ninputs = 128")]:
        sandbox = Sandbox()
        with sandbox.cleanup:
            daemon = quiet_daemon(sandbox, config)
            client = connect(daemon)
            works: dict[str, Callable[[], object]] = {
                "a fader move": lambda: client.request(message("/input/gain", np.random.rand())),
                "a pattern": lambda: client.request(message("/band/*/gain")),
                "the OSCQuery tree": lambda: fetch(daemon, "/"),
                "the layout": lambda: fetch(daemon, "/layout.tosc"),
                "a WebSocket": lambda: WebSocket(daemon).close(),
            }
            costs: dict[str, list[float]] = {work: [] for work in works}
            for turn in range(7):
                client.request(message("/filter/remove" if turn % 2 else "/filter/add", "new"))
                for work, run in works.items():
                    client.request()
                    before = daemon.control_seconds()
                    run()
                    client.request()
                    costs[work].append(1000 * (daemon.control_seconds() - before))
        ms = {work: statistics.median(times) for work, times in costs.items()}
        yield Row(f"control thread, {name}", ", ".join(f"{work} {ms[work]:.1f}" for work in ms),
                  f"at most {max(ms.values()):.1f} ms")


BENCHMARKS = [scaling, control]
