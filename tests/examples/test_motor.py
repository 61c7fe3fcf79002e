import math
import shutil

import pytest

pytestmark = pytest.mark.skipif(
    not (shutil.which("gmsh") and shutil.which("getdp")), reason="needs Gmsh and GetDP"
)

START = {
    "bore_radius": 48,
    "air_gap": 1,
    "magnet_thickness": 4,
    "magnet_arc": 0.8,
    "tooth_width": 6.3,
    "slot_depth": 18,
    "slot_opening": 3,
    "current_density": 5,
    "magnet": "N35",
}


def estimated_torque(design, remanence):
    """The force on the slots' currents in the magnets' fundamental field, with ideal iron."""
    slots, stack, fill, recoil = 24, 0.08, 0.45, 1.05
    bore, gap, magnet = design["bore_radius"], design["air_gap"], design["magnet_thickness"]
    opening, pitch = design["slot_opening"], 2 * math.pi * bore / slots
    magnetic_gap = gap + magnet / recoil
    carter = pitch / (pitch - opening**2 / (opening + 5 * magnetic_gap))
    curvature = (bore - gap - magnet / 2) / bore
    flat_top = remanence * curvature * magnet / recoil / (carter * magnetic_gap)
    fundamental = 4 / math.pi * flat_top * math.sin(design["magnet_arc"] * math.pi / 2)

    slot_middle = bore + 2 + design["slot_depth"] / 2
    slot_area = design["slot_depth"] * (2 * math.pi * slot_middle / slots - design["tooth_width"])
    peak_current = math.sqrt(2) * design["current_density"] * fill * slot_area
    return slots / 2 * fundamental * peak_current * stack * bore / 1000


@pytest.mark.parametrize(
    ("changes", "remanence"),
    [({}, 1.1), ({"magnet": "ferrite", "bore_radius": 55, "magnet_arc": 0.65}, 0.38)],
    ids=["start", "ferrite"],
)
def test_the_torque_agrees_with_an_analytic_estimate(outputs_of, changes, remanence):
    design = START | changes
    estimate = estimated_torque(design, remanence)
    assert outputs_of("motor", design)["torque"] == pytest.approx(estimate, rel=0.1)


def test_thin_teeth_saturate_and_lose_torque(outputs_of):
    design = START | {"tooth_width": 4, "magnet": "N48"}
    outputs = outputs_of("motor", design)
    assert outputs["tooth_flux_density"] > 2
    assert outputs["torque"] < 0.85 * estimated_torque(design, 1.3)


def test_a_solve_that_has_not_converged_is_a_failure(simulate):
    result = simulate("motor", START, sabotage=("NEWTON_STEPS = 40", "NEWTON_STEPS = 1"))
    assert (result.returncode, result.stderr) == (1, "Newton's method did not converge\n")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"magnet_arc": 1.1}, "the magnets overlap"),
        ({"slot_depth": 30}, "the slots break through the yoke"),
        ({"tooth_width": 11}, "the slots are narrower than their openings"),
    ],
)
def test_a_shape_that_cannot_be_built_is_a_failure(simulate, changes, message):
    result = simulate("motor", START | changes)
    assert (result.returncode, result.stderr) == (1, message + "\n")
