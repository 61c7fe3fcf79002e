import math

import pytest

RIBBED = {
    "width": 40,
    "plate": 4,
    "ribs": 2,
    "rib_thickness": 3,
    "root_height": 40,
    "tip_height": 8,
    "material": "steel",
}


@pytest.mark.parametrize(
    ("material", "modulus", "density"),
    [("steel", 210e9, 7850), ("aluminium", 70e9, 2700), ("titanium", 105e9, 4510)],
)
def test_a_plain_beam_agrees_with_beam_theory(outputs_of, material, modulus, density):
    plain = RIBBED | {"width": 20, "plate": 10, "ribs": 0, "material": material}
    outputs = outputs_of("bracket", plain)

    length, width, height, load = 0.24, 0.02, 0.01, 1000
    stiffness = modulus * width * height**3 / 12
    mass_per_metre = density * width * height
    frequency = 1.8751**2 / (2 * math.pi * length**2) * math.sqrt(stiffness / mass_per_metre)
    assert outputs["mass"] == pytest.approx(mass_per_metre * length)
    assert outputs["deflection"] / 1000 == pytest.approx(load * length**3 / 3 / stiffness, rel=0.02)
    assert outputs["frequency"] == pytest.approx(frequency, rel=0.02)
    # The outermost integration points lie at 1/√3 of the half height.
    surface_stress = 6 * load * length / (width * height**2)
    assert outputs["stress"] * 1e6 == pytest.approx(surface_stress / math.sqrt(3), rel=0.1)


def test_a_finer_mesh_gives_the_same_objectives(outputs_of):
    coarse = outputs_of("bracket", RIBBED)
    fine = outputs_of("bracket", RIBBED, sabotage=("RIB_LAYERS = 2", "RIB_LAYERS = 5"))
    assert coarse != fine
    for name in ("deflection", "frequency"):
        assert coarse[name] == pytest.approx(fine[name], rel=0.01)


@pytest.mark.parametrize(
    ("sabotage", "message"),
    [
        (("*BOUNDARY\nWALL, 1, 3\n", ""), "does not balance the load"),
        (("*CLOAD", "*CLAOD"), "does not balance the load"),
        (('["ccx", JOB]', '["ccx", "absent"]'), "*ERROR"),
        (("layer * k / 2", "-layer * k / 2"), "*ERROR"),
    ],
    ids=["no supports", "misspelt load", "no input file", "inverted mesh"],
)
def test_a_wrong_solution_is_a_failure(simulate, sabotage, message):
    result = simulate("bracket", RIBBED, sabotage=sabotage)
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


def test_overlapping_ribs_are_refused(simulate):
    result = simulate("bracket", RIBBED | {"ribs": 4, "rib_thickness": 10})
    assert (result.returncode, result.stderr) == (1, "the ribs overlap\n")
