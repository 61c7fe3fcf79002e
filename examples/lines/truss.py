"""A two-bar truss as a driver for MOEA Framework or Borg: a line of values in, a line out.

Two bars hang 100 kN from supports that are 4 m to its left and 1 m to its right.
"""

import math
import sys

LOAD = 100_000.0  # N
STRESS_LIMIT = 100.0  # MPa

for line in sys.stdin:
    left_area, right_area, drop = map(float, line.split())  # mm², mm², m
    left, right = math.hypot(4, drop), math.hypot(1, drop)
    litres = (left_area * left + right_area * right) / 1000
    stress = LOAD / drop * max(0.2 * left / left_area, 0.8 * right / right_area)
    # By those tools' rule, a constraint is 0 where it holds.
    print(litres, stress, max(0.0, stress - STRESS_LIMIT), flush=True)
