"""The whole physical railway, for virtual time or real time alike.

Whoever drives it calls `agenda.advance(time_s)`, carries each site's `inputs` to a controller, and
gives the controller's outputs to the site's `drive`.
"""

from collections.abc import Callable

from fumikiri.railway.line import Direction
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.sim.obstacle_monitor import ObstacleMonitor
from fumikiri.sim.results import Unavoidable, Violation
from fumikiri.sim.scenario import DEVICE_FAULTS, Fault, FaultKind
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.site import Site
from fumikiri.sim.world.traffic import Traffic


class World:
    """Trains and lineside equipment. A controller's or a link's fault is only noted at its site."""

    def __init__(
        self, plan: LinePlan, start_s: float = 0.0, traffic: Traffic | None = None
    ) -> None:
        self.traffic = traffic or Traffic(plan.line, Agenda(start_s))
        self._line = plan.line
        self.agenda = self.traffic.agenda
        self.sites = {
            each.name: Site(plan.line, each, self.agenda, self.traffic) for each in plan.crossings
        }

    def watch_obstacles(self, on_finding: Callable[[Violation | Unavoidable], None]) -> None:
        """Have each train that meets an obstacle judged. Ask before any enters."""
        for site in self.sites.values():
            monitor = ObstacleMonitor(self._line, site.plan.crossing, self.traffic, on_finding)
            site.on_obstacle = monitor.obstructed

    def crossing_holding(self, direction: Direction, head_m: float) -> str:
        """The name of the crossing at whose signal a train waits; empty if there is none."""
        return next((n for n, site in self.sites.items() if site.holds(direction, head_m)), "")

    def inject(self, fault: Fault) -> None:
        """Start a fault now. It lasts until it is cleared, whatever times it carries."""
        if fault.kind is FaultKind.POINTS_FAILED:
            self.traffic.dispatcher.loops[fault.subject].point_failures += 1
        elif fault.kind not in DEVICE_FAULTS:
            site = self.sites[fault.subject]
            site.set_faults([*site.faults, fault])

    def clear(self, fault: Fault) -> None:
        """End a fault that was injected."""
        if fault.kind is FaultKind.POINTS_FAILED:
            self.traffic.dispatcher.loops[fault.subject].point_failures -= 1
        elif fault.kind not in DEVICE_FAULTS:
            site = self.sites[fault.subject]
            remaining = list(site.faults)
            remaining.remove(fault)
            site.set_faults(remaining)
