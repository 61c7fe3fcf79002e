"""Evaluates one motor with Gmsh and GetDP: a design as JSON on standard input, its outputs as JSON
on standard output. Files are written to the working folder."""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import fmean

from motor import FILL, MAGNETS, OUTER_RADIUS, POLES, ROTOR_CORE, STACK, TOOTH_TIP, Motor

POSITIONS = 8  # of the rotor, over one slot pitch
DIVISIONS = 48  # elements along one pole of the air gap; a multiple of 3 * POSITIONS
NEWTON_STEPS = 40
TOLERANCE = 1e-4  # of the residual, relative to the load

# Debian's GetDP is an MPI program, which these keep to one thread and off the network.
SERIAL = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_pml": "ob1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


class SolverError(Exception):
    """Gmsh or GetDP gave no answer, or one that cannot be trusted."""


def write_dimensions(motor: Motor) -> None:
    """Writes the file that motor.geo and motor.pro both include."""
    millimetres = {
        "shaft_radius": motor.core_radius - ROTOR_CORE,
        "core_radius": motor.core_radius,
        "magnet_radius": motor.magnet_radius,
        "air_gap": motor.air_gap,
        "bore_radius": motor.bore_radius,
        "tooth_tip": TOOTH_TIP,
        "tooth_width": motor.tooth_width,
        "slot_depth": motor.slot_depth,
        "slot_opening": motor.slot_opening,
        "outer_radius": OUTER_RADIUS,
        "stack": STACK,
    }
    values = {name: length / 1000 for name, length in millimetres.items()} | {
        "poles": POLES,
        "magnet_arc": motor.magnet_arc,
        "remanence": MAGNETS[motor.magnet].remanence,
        "recoil": MAGNETS[motor.magnet].recoil,
        "peak_slot_density": math.sqrt(2) * FILL * motor.current_density * 1e6,
        "positions": POSITIONS,
        "divisions": DIVISIONS,
        "newton_steps": NEWTON_STEPS,
        "tolerance": TOLERANCE,
    }
    Path("dimensions.txt").write_text("".join(f"{k} = {v!r};\n" for k, v in values.items()))


def run(program: str, *arguments: str) -> None:
    if not shutil.which(program):
        raise SolverError(f"{program} is not installed; on Debian it is in the package {program}")
    result = subprocess.run(
        [program, *arguments], capture_output=True, text=True, env=os.environ | SERIAL
    )
    log = result.stdout + result.stderr
    Path(f"{program}.log").write_text(log)
    errors = [line for line in log.splitlines() if "Error" in line]
    if errors or result.returncode != 0:
        raise SolverError(f"{program}: {errors[0] if errors else f'exit {result.returncode}'}")


def column(path: str, index: int, rows: int) -> list[float]:
    lines = Path(path).read_text().splitlines()
    values = [float(line.split()[index]) for line in lines if line.strip()]
    if len(values) != rows:
        raise SolverError(f"{path} has {len(values)} rows instead of {rows}")
    return values


def solve(motor: Motor) -> tuple[list[float], list[float]]:
    """Returns the torque at each position, and the potential in each slot at each position."""
    motor.check()
    write_dimensions(motor)
    for name in ("motor.geo", "motor.pro"):
        Path(name).write_text(Path(__file__).with_name(name).read_text())
    for name in ("residual.txt", "torque.txt", "potential.txt"):
        Path(name).write_text("")
    run("gmsh", "motor.geo", "-2", "-format", "msh22", "-v", "2")
    run("getdp", "motor.pro", "-solve", "Turn", "-v", "2")
    # GetDP writes a torque whether or not Newton's method converged.
    if not all(residual <= TOLERANCE for residual in column("residual.txt", 0, POSITIONS)):
        raise SolverError("Newton's method did not converge")
    return column("torque.txt", -1, POSITIONS), column("potential.txt", -1, 3 * POSITIONS)


def evaluate(motor: Motor) -> dict[str, float]:
    torques, potentials = solve(motor)
    torque = fmean(torques)
    # Three teeth over a slot pitch of travel show all that one tooth sees in half a period.
    slots = zip(potentials[0::3], potentials[1::3], potentials[2::3], strict=True)
    tooth_flux = max(abs(flux) for a, b, c in slots for flux in (b - a, c - b, -a - c))
    tooth_flux_density = tooth_flux / (motor.tooth_width / 1000)
    yoke_flux_density = max(map(abs, potentials)) / (motor.yoke / 1000)
    iron_loss = motor.iron_loss(tooth_flux_density, yoke_flux_density)
    return {
        "torque": torque,
        "ripple": 100 * (max(torques) - min(torques)) / abs(torque),
        "losses": motor.copper_loss() + iron_loss,
        "cost": motor.cost(),
        "iron_loss": iron_loss,
        "tooth_flux_density": tooth_flux_density,
        "yoke_flux_density": yoke_flux_density,
    }


def main() -> None:
    try:
        print(json.dumps(evaluate(Motor(**json.load(sys.stdin)))))
    except (ValueError, SolverError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
