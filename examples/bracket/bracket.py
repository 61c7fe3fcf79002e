"""The bracket's shape and its mesh of 20-node bricks, in millimetres, newtons and tonnes.

x runs from the wall to the tip and y across the width. The plate lies above z = 0, and the ribs
hang below it, tapering towards the tip.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

LENGTH = 240.0
# The elements' ends as shares of the length: shorter at the wall, where the stress is highest.
STATIONS = (0.0, 0.02, 0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85, 1.0)
RIB_LAYERS = 2

# A brick's nodes in CalculiX's order, counted in half elements from its first corner.
_CORNERS = ((0, 0), (2, 0), (2, 2), (0, 2))
_MIDSIDES = ((1, 0), (2, 1), (1, 2), (0, 1))
BRICK = [
    (i, j, k)
    for ring, k in ((_CORNERS, 0), (_CORNERS, 2), (_MIDSIDES, 0), (_MIDSIDES, 2), (_CORNERS, 1))
    for i, j in ring
]


@dataclass(frozen=True)
class Material:
    modulus: float  # MPa
    poisson: float
    density: float  # t/mm³


MATERIALS = {
    "steel": Material(210_000, 0.30, 7.85e-9),
    "aluminium": Material(70_000, 0.33, 2.70e-9),
    "titanium": Material(105_000, 0.34, 4.51e-9),
}


@dataclass(frozen=True)
class Bracket:
    width: float
    plate: float
    ribs: int
    rib_thickness: float
    root_height: float
    tip_height: float
    material: str

    def mass(self) -> float:
        """In kilograms."""
        rib_section = self.rib_thickness * (self.root_height + self.tip_height) / 2
        volume = LENGTH * (self.width * self.plate + self.ribs * rib_section)
        return 1000 * volume * MATERIALS[self.material].density

    def strip_edges(self) -> list[float]:
        """Cuts the width into strips, of which every second one has a rib under it."""
        if self.ribs == 0:
            return [0.0, self.width]
        pitch = self.width / self.ribs
        if self.rib_thickness >= pitch:
            raise ValueError("the ribs overlap")
        sides = [
            (rib + 0.5) * pitch + side * self.rib_thickness / 2
            for rib in range(self.ribs)
            for side in (-1, 1)
        ]
        return [0.0, *sides, self.width]


def with_midpoints(ends: list[float]) -> list[float]:
    return [ends[0], *(value for a, b in pairwise(ends) for value in ((a + b) / 2, b))]


class Mesh:
    """Nodes and elements are numbered from 1."""

    def __init__(self, bracket: Bracket) -> None:
        self._bracket = bracket
        self._xs = with_midpoints([LENGTH * station for station in STATIONS])
        self._ys = with_midpoints(bracket.strip_edges())
        self._numbers: dict[tuple[int, int, int], int] = {}
        self.elements: list[list[int]] = []
        for j in range(0, len(self._ys) - 1, 2):
            lowest = -2 * RIB_LAYERS if j % 4 == 2 else 0
            for k in range(lowest, 1, 2):
                for i in range(0, len(self._xs) - 1, 2):
                    self.elements.append([self._node(i + a, j + b, k + c) for a, b, c in BRICK])

    def _node(self, i: int, j: int, k: int) -> int:
        return self._numbers.setdefault((i, j, k), len(self._numbers) + 1)

    def _position(self, i: int, j: int, k: int) -> tuple[float, float, float]:
        bracket, x = self._bracket, self._xs[i]
        rib_height = bracket.root_height + (bracket.tip_height - bracket.root_height) * x / LENGTH
        layer = bracket.plate if k >= 0 else rib_height / RIB_LAYERS
        return x, self._ys[j], layer * k / 2

    def nodes(self) -> dict[int, tuple[float, float, float]]:
        return {number: self._position(*place) for place, number in self._numbers.items()}

    def wall_nodes(self) -> list[int]:
        return [number for (i, _, _), number in self._numbers.items() if i == 0]

    def tip_shares(self) -> dict[int, float]:
        """Each node's share of a load spread evenly over the plate's end face."""
        shares: dict[int, float] = defaultdict(float)
        tip = len(self._xs) - 1
        for j in range(0, len(self._ys) - 1, 2):
            strip = (self._ys[j + 2] - self._ys[j]) / self._bracket.width
            # The integrals of an eight-node face's shape functions.
            for ring, weight in ((_CORNERS, -1 / 12), (_MIDSIDES, 1 / 3)):
                for b, c in ring:
                    shares[self._numbers[tip, j + b, c]] += weight * strip
        return shares
