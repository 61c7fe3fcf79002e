"""A 24-slot, 8-pole surface-magnet motor: its dimensions, materials, losses and cost.

Lengths are in millimetres. Prices and loss coefficients are round figures for illustration.
"""

import math
from dataclasses import dataclass

POLES = 8
SLOTS = 3 * POLES
OUTER_RADIUS = 80.0
STACK = 80.0
TOOTH_TIP = 2.0
ROTOR_CORE = 12.0  # its radial thickness
FILL = 0.45  # the share of a slot that is copper
FREQUENCY = 200.0  # Hz, at 3000 rpm

COPPER_RESISTIVITY = 2.2e-8  # Ω·m, at 90 °C
HYSTERESIS_LOSS = 0.02  # W/kg at 1 T and 1 Hz
EDDY_LOSS = 1e-4  # W/kg at 1 T and 1 Hz


@dataclass(frozen=True)
class Material:
    density: float  # kg/m³
    price: float  # EUR/kg

    def mass(self, volume: float) -> float:
        return self.density * volume * 1e-9


@dataclass(frozen=True)
class Magnet(Material):
    remanence: float  # T, when warm
    recoil: float = 1.05


COPPER = Material(8960, 11)
STEEL = Material(7650, 2.5)
MAGNETS = {
    "ferrite": Magnet(4900, 7, remanence=0.38),
    "N35": Magnet(7500, 60, remanence=1.10),
    "N48": Magnet(7500, 85, remanence=1.30),
}


@dataclass(frozen=True)
class Motor:
    bore_radius: float
    air_gap: float
    magnet_thickness: float
    magnet_arc: float  # as a share of the pole pitch
    tooth_width: float
    slot_depth: float
    slot_opening: float
    current_density: float  # A/mm², r.m.s., in the copper
    magnet: str

    @property
    def magnet_radius(self) -> float:
        return self.bore_radius - self.air_gap

    @property
    def core_radius(self) -> float:
        return self.magnet_radius - self.magnet_thickness

    @property
    def slot_radius(self) -> float:
        """At the middle of a slot's depth."""
        return self.bore_radius + TOOTH_TIP + self.slot_depth / 2

    @property
    def yoke(self) -> float:
        return OUTER_RADIUS - self.slot_radius - self.slot_depth / 2

    @property
    def slot_area(self) -> float:
        return self.slot_depth * self.slot_width(self.slot_radius)

    def slot_width(self, radius: float) -> float:
        half_pitch = math.pi / SLOTS
        return 2 * radius * math.tan(half_pitch) - self.tooth_width / math.cos(half_pitch)

    def check(self) -> None:
        """Gmsh and GetDP would solve some impossible shapes without complaint."""
        corner = math.hypot(OUTER_RADIUS - self.yoke, self.slot_width(OUTER_RADIUS - self.yoke) / 2)
        faults = {
            "the magnets overlap": self.magnet_arc > 1,
            "the rotor touches the stator": self.air_gap <= 0,
            "the rotor has no room for its shaft": self.core_radius <= ROTOR_CORE,
            "the slots break through the yoke": corner >= OUTER_RADIUS,
            "the slots are narrower than their openings": (
                self.slot_width(self.bore_radius + TOOTH_TIP) <= self.slot_opening
            ),
        }
        for fault, present in faults.items():
            if present:
                raise ValueError(fault)

    def copper_volume(self) -> float:
        end_turn = 1.4 * 2 * math.pi * self.slot_radius / POLES
        return SLOTS * self.slot_area * FILL * (STACK + end_turn)

    def teeth_mass(self) -> float:
        return STEEL.mass(SLOTS * self.tooth_width * (TOOTH_TIP + self.slot_depth) * STACK)

    def yoke_mass(self) -> float:
        return STEEL.mass(ring_volume(OUTER_RADIUS, self.yoke))

    def copper_loss(self) -> float:
        return COPPER_RESISTIVITY * (self.current_density * 1e6) ** 2 * self.copper_volume() * 1e-9

    def iron_loss(self, tooth_flux_density: float, yoke_flux_density: float) -> float:
        """Steinmetz's hysteresis and eddy terms, from the peak flux densities in teslas."""
        specific = HYSTERESIS_LOSS * FREQUENCY + EDDY_LOSS * FREQUENCY**2
        teeth = self.teeth_mass() * tooth_flux_density**2
        return specific * (teeth + self.yoke_mass() * yoke_flux_density**2)

    def cost(self) -> float:
        magnet = MAGNETS[self.magnet]
        magnet_volume = self.magnet_arc * ring_volume(self.magnet_radius, self.magnet_thickness)
        rotor_mass = STEEL.mass(ring_volume(self.core_radius, ROTOR_CORE))
        return (
            magnet.price * magnet.mass(magnet_volume)
            + COPPER.price * COPPER.mass(self.copper_volume())
            + STEEL.price * (self.teeth_mass() + self.yoke_mass() + rotor_mass)
        )


def ring_volume(outer_radius: float, thickness: float) -> float:
    return math.pi * thickness * (2 * outer_radius - thickness) * STACK
