"""A host in Python: its own clock, gains and mobility.

A van drives past between a sensor and a gateway that cannot hear each other. Only the
packet that is sent while it is there arrives.
"""

import heapq
import itertools
import math

import omrsim

SENSOR, VAN, GATEWAY = range(3)
SECOND = 1_000_000_000
LIGHT_M_PER_NS = 0.299792458


class Street(omrsim.Host):
    def __init__(self) -> None:
        self.air: list[tuple[int, int, omrsim.Arrival]] = []  # a heap, by start
        self.order = itertools.count()
        self.delivered: list[bytes] = []

    def position(self, node: int, time_ns: int) -> tuple[float, float]:
        return [(0.0, 0.0), (70.0, 20 * (time_ns / SECOND - 10)), (140.0, 0.0)][node]

    def distance_m(self, a: int, b: int, time_ns: int) -> float:
        return math.dist(self.position(a, time_ns), self.position(b, time_ns))

    def gain(self, sender: int, receiver: int, time_ns: int) -> float:
        return 2e-6 / max(self.distance_m(sender, receiver, time_ns), 1) ** 3

    def transmit(self, transmission: omrsim.Transmission) -> None:
        sender, now = transmission.node, transmission.start_ns
        for node in {SENSOR, VAN, GATEWAY} - {sender}:
            arrival = omrsim.Arrival(
                node=node,
                serial=transmission.serial,
                start_ns=now + round(self.distance_m(sender, node, now) / LIGHT_M_PER_NS),
                duration_ns=transmission.duration_ns,
                power_w=transmission.power_w * self.gain(sender, node, now),
            )
            heapq.heappush(self.air, (arrival.start_ns, next(self.order), arrival))

    def event(self, event: omrsim.Event) -> None:
        if event.kind == "deliver":
            self.delivered.append(event.payload)

    def run_until_quiet(self, network: omrsim.Network) -> None:
        """The clock: whichever comes first, the network's timer or the next arrival."""
        while (timer := network.next_timer()) is not None or self.air:
            if timer is None or (self.air and self.air[0][0] < timer):
                network.arrive([heapq.heappop(self.air)[2]])
            else:
                network.advance(timer)


def main() -> None:
    street = Street()
    with omrsim.Network(street, 3, {"radio": {"duty_cycle": 1}}) as network:
        for second in (0, 10, 20):
            network.send(second * SECOND, SENSOR, GATEWAY, f"reading at {second} s".encode())
            street.run_until_quiet(network)
        print(network.result())
    assert street.delivered == [b"reading at 10 s"]


if __name__ == "__main__":
    main()
