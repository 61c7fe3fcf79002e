"""Draws a motor's cross-section: a design as JSON on standard input, SVG on standard output."""

import cmath
import json
import math
import sys

from motor import OUTER_RADIUS, POLES, ROTOR_CORE, SLOTS, TOOTH_TIP, Motor

IRON, AIR = "#aab2bd", "#ffffff"
PHASES = ("#e69f00", "#009e73", "#cc79a7")
NORTH_AND_SOUTH = ("#d55e00", "#0072b2")


def disc(radius: float, fill: str) -> str:
    return f'<circle r="{radius:.2f}" fill="{fill}"/>'


def symmetric_shape(half: list[complex], angle: float, fill: str) -> str:
    """Mirrors an outline about the x axis, and turns it."""
    outline = [*half, *(point.conjugate() for point in reversed(half))]
    turned = (point * cmath.rect(1, angle) for point in outline)
    points = " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in turned)
    return f'<polygon points="{points}" fill="{fill}"/>'


def stator(motor: Motor) -> list[str]:
    top = motor.bore_radius + TOOTH_TIP
    coil = [
        complex(radius, motor.slot_width(radius) / 2) for radius in (top, top + motor.slot_depth)
    ]
    neck = [complex(x, motor.slot_opening / 2) for x in (motor.magnet_radius, top - TOOTH_TIP / 2)]
    shapes = [disc(OUTER_RADIUS, IRON), disc(motor.bore_radius, AIR)]
    for slot in range(SLOTS):
        angle = 2 * math.pi * (slot + 0.5) / SLOTS
        shapes.append(symmetric_shape([*neck, coil[0]], angle, AIR))
        shapes.append(symmetric_shape(coil, angle, PHASES[slot % 3]))
    return shapes


def rotor(motor: Motor) -> list[str]:
    angles = [motor.magnet_arc * math.pi / POLES * step / 6 for step in range(7)]
    magnet = [cmath.rect(motor.magnet_radius, angle) for angle in angles]
    magnet += [cmath.rect(motor.core_radius, angle) for angle in reversed(angles)]
    shapes = [disc(motor.core_radius, IRON), disc(motor.core_radius - ROTOR_CORE, AIR)]
    for pole in range(POLES):
        angle = 2 * math.pi * (pole + 0.5) / POLES
        shapes.append(symmetric_shape(magnet, angle, NORTH_AND_SOUTH[pole % 2]))
    return shapes


def main() -> None:
    motor = Motor(**json.load(sys.stdin))
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="-82 -82 164 164" width="340">')
    print(*stator(motor), *rotor(motor), "</svg>", sep="\n")


if __name__ == "__main__":
    main()
