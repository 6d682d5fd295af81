"""Hosts in network namespaces, joined by a router that delays and limits links. Needs root.

The router is a process behind TUN devices, so that the kernel needs no netem.
"""

import fcntl
import heapq
import multiprocessing
import os
import select
import socket
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

TUNSETIFF = 0x400454CA
TUN_WITHOUT_PACKET_INFO = 0x1001
IP_AND_UDP_HEADER_BYTES = 28
LEAST_QUEUE_BYTES = 256 * 1024


@dataclass
class Link:
    """One direction. As in Pregion's replay, it counts UDP payload and queues two round trips."""

    mbps: float
    delay_s: float
    drained_at: float = 0.0

    def arrival(self, now: float, packet_bytes: int) -> float | None:
        rate, start = self.mbps * 1e6 / 8, max(now, self.drained_at)
        if (start - now) * rate > max(LEAST_QUEUE_BYTES, 4 * self.delay_s * rate):
            return None
        self.drained_at = start + (packet_bytes - IP_AND_UDP_HEADER_BYTES) / rate
        return self.drained_at + self.delay_s


# By sender and receiver. Any other pair has no delay and no limit.
Links = dict[tuple[str, str], Link]


@dataclass(frozen=True)
class Host:
    name: str
    address: str
    namespace: str
    device: int
    hosts_file: Path

    def command(self, *arguments: object) -> list[str]:
        """Runs `arguments` on this host, where each host is known as NAME.test."""
        script = 'mount --bind "$0" /etc/hosts && exec "$@"'
        enter = ["ip", "netns", "exec", self.namespace, "sh", "-c", script, self.hosts_file]
        return [str(part) for part in (*enter, *arguments)]


def ip(*arguments: str) -> None:
    subprocess.run(["ip", *arguments], check=True)


@contextmanager
def host(name: str, number: int, hosts_file: Path) -> Iterator[Host]:
    namespace, interface = f"pregion-{os.getpid()}-{name}", f"prg{os.getpid()}-{number}"
    address = f"192.0.2.{number}"
    with ExitStack() as undo:
        ip("netns", "add", namespace)
        undo.callback(ip, "netns", "delete", namespace)
        device = os.open("/dev/net/tun", os.O_RDWR)
        undo.callback(os.close, device)
        request = struct.pack("16sH22x", interface.encode(), TUN_WITHOUT_PACKET_INFO)
        fcntl.ioctl(device, TUNSETIFF, request)
        ip("link", "set", interface, "netns", namespace)
        ip("-n", namespace, "address", "add", f"{address}/24", "dev", interface)
        ip("-n", namespace, "link", "set", interface, "txqueuelen", "10000", "up")
        ip("-n", namespace, "link", "set", "lo", "up")
        with hosts_file.open("a") as names:
            print(address, f"{name}.test", file=names)
        yield Host(name, address, namespace, device, hosts_file)


def route(hosts: list[Host], links: Links) -> None:
    senders = {host.device: host for host in hosts}
    receivers = {socket.inet_aton(host.address): host for host in hosts}
    in_flight: list[tuple[float, int, bytes]] = []
    while True:
        patience = max(0.0, in_flight[0][0] - time.monotonic()) if in_flight else None
        for device in select.select(list(senders), [], [], patience)[0]:
            packet, now = os.read(device, 1 << 16), time.monotonic()
            is_ipv4 = packet[0] >> 4 == 4
            if is_ipv4 and (receiver := receivers.get(packet[16:20])):
                link = links.get((senders[device].name, receiver.name))
                if arrival := link.arrival(now, len(packet)) if link else now:
                    heapq.heappush(in_flight, (arrival, receiver.device, packet))
        while in_flight and in_flight[0][0] <= time.monotonic():
            _, device, packet = heapq.heappop(in_flight)
            os.write(device, packet)


@contextmanager
def network(names: list[str], links: Links, folder: Path) -> Iterator[dict[str, Host]]:
    with ExitStack() as undo:
        hosts = [
            undo.enter_context(host(name, number, folder / "hosts"))
            for number, name in enumerate(names, 1)
        ]
        router = multiprocessing.get_context("fork").Process(target=route, args=(hosts, links))
        router.start()
        undo.callback(router.join)
        undo.callback(router.kill)
        yield {host.name: host for host in hosts}
