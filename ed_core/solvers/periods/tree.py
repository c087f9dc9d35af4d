"""The tree of boxes: lowest bound first, in bounded memory. Its bound is valid at any time."""

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from ed_core.model.unit import Array
from ed_core.solvers.periods.branching import Branch, Branching
from ed_core.solvers.periods.by_unit import price_periods
from ed_core.solvers.periods.clock import Clock
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.planes import Stuck
from ed_core.solvers.periods.relaxation import Relaxation, Start
from ed_core.solvers.periods.schedules import Incumbent

MEMORY_BYTES = 256 * 2**20
MANY_UNITS = 12  # above this, the bound by unit comes first
ACCURACY = 0.1  # to which a box is bounded before it is split, as a share of its gap
WIDEST_GAP = 2e-4  # relative: a wider gap is put down to a poor schedule, and not to the bound
ROUNDS = 10  # of prices, between searches for a schedule
SLOW = 0.03  # the share of the gap that those rounds must close, or the box is split


@dataclass
class Node:
    bound: float
    box: Array
    start: Start
    branch: Branch | None = None

    @property
    def bytes(self) -> int:
        return self.box.nbytes + sum(array.nbytes for array in self.start) + 1500


class Tree:
    """`tolerance` is in $, and None means a millionth of the cost. Call `begin`, then `run`."""

    def __init__(self, day: Day, tolerance: float | None, clock: Clock) -> None:
        self.day, self.asked, self.clock = day, tolerance, clock
        self.relaxation, self.branching = Relaxation(day, clock), Branching(day)
        self.best = Incumbent(day, clock)
        self.root = Node(-math.inf, day.box, self.relaxation.blank)
        self.open = [(0.0, 0, self.root)]  # a heap of rank, minus the serial number, and node
        self.set_aside = math.inf  # the lowest bound of any box that was set aside
        self.nodes, self.serial, self.bytes = 0, count(1), self.root.bytes

    @property
    def lower_bound(self) -> float:
        """No schedule costs less. Infinite once it is proved that there is none."""
        return min(self.set_aside, self.best.cost, *(node.bound for *_, node in self.open))

    @property
    def tolerance(self) -> float:
        """A little inside what was asked, since the audit rounds in its own way."""
        cost = self.best.cost if self.best.cost < math.inf else self.root.bound
        asked = 1e-6 * min(abs(cost), self.day.dearest) if self.asked is None else self.asked
        return max(0.9 * asked, 1e-8 * self.day.slope * self.day.periods)

    @property
    def cutoff(self) -> float:
        """A box with a bound this high is not worth searching."""
        return min(self.best.cost - self.tolerance, self.day.dearest)

    def begin(self) -> None:
        """Get a first bound, by ignoring the ramps, and try for a first schedule."""
        self.relaxation.enter(self.root.box, self.root.start, self._accuracy(self.root), effort=30)
        self.root.bound = self.relaxation.bound
        if self.root.bound == math.inf:
            return
        plan = self.relaxation.power
        self.best.follow(plan, self.tolerance)
        if len(self.day.units) > MANY_UNITS and self.root.bound < self.cutoff:
            with suppress(Stuck):
                for bound, mixed in price_periods(self.day, plan, self.clock):
                    self.root.bound = max(self.root.bound, bound)
                    if mixed is not None and bound < self.cutoff:
                        self.best.follow(mixed, self.tolerance)

    def run(self, nodes: float = math.inf) -> None:
        """Search until no box is open, or `nodes` have been examined."""
        while self.open and self.nodes < nodes:
            node, children = self.open[0][-1], []
            with suppress(Stuck):  # such a box is set aside, with the bound that it has
                children = self._examine(node) if node.bound < self.cutoff else []
            heapq.heappop(self.open)
            self.bytes -= node.bytes
            if not children or self.bytes + 2 * children[0].bytes > MEMORY_BYTES:
                if node.bound < self.day.dearest:
                    self.set_aside = min(self.set_aside, node.bound)
                continue
            # Go depth first, newest box first, until there is a schedule and when memory is short.
            diving = self.best.power is None or 2 * self.bytes > MEMORY_BYTES
            for child in children:
                rank = -math.inf if diving else child.bound
                heapq.heappush(self.open, (rank, -next(self.serial), child))
                self.bytes += child.bytes

    def _examine(self, node: Node) -> list[Node]:
        """Raise the bound of a box, look for schedules in it, and split it if it is still open."""
        relaxation, inherited = self.relaxation, node.bound
        self.nodes += 1
        relaxation.enter(node.box, node.start, self._accuracy(node))
        care, branch = 1.0, node.branch
        while care > 1e-7:
            settled = self._raise_bound(node, care)
            if branch:
                self.branching.learn(branch, min(node.bound, self.cutoff) - inherited)
            if node.bound >= self.cutoff:
                break
            start = relaxation.start()
            if parts := self.branching.split(relaxation, self.cutoff - node.bound):
                return [Node(node.bound, part.box, start, part) for part in parts]
            # The mixture is all but one schedule, so only better prices can close the box.
            care, branch = care / (100 if settled else 1.5), None
        return []

    def _raise_bound(self, node: Node, care: float) -> bool:
        """Improve the prices until they settle (True), or until the bound rises too slowly."""
        relaxation, rising = self.relaxation, True
        while True:
            before = relaxation.bound
            for _ in range(ROUNDS):
                if rising and relaxation.bound < self.cutoff:
                    rising = relaxation.improve(care * self._accuracy(node))
                node.bound = max(node.bound, relaxation.bound)
            if node.bound < self.cutoff:
                self.best.search_near(relaxation, self.tolerance)
            if node.bound >= self.cutoff or not rising:
                return True
            enough = min(SLOW * (self.cutoff - before), ROUNDS * self._accuracy(node))
            if relaxation.bound - before < enough:
                return False

    def _accuracy(self, node: Node) -> float:
        bound = node.bound if node.bound > -math.inf else 0.0
        gap = min(self.cutoff - bound, WIDEST_GAP * abs(bound))
        return max(ACCURACY * gap, self.tolerance / 10)
