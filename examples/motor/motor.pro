// Two-dimensional magnetostatics in the vector potential, with saturating iron, in SI units.
//
// The rotor's iron is a plain ring and its magnets are as permeable as air, nearly. So turning it
// only moves the magnetisation, and one mesh serves every position.
Include "dimensions.txt";

Group {
  Iron = Region[1];
  MagnetRing = Region[2];
  Band = Region[3];
  Air = Region[4];
  Coils = Region[{10:12}];
  Linear = Region[{MagnetRing, Band, Air, Coils}];
  Domain = Region[{Iron, Linear}];
  Walls = Region[20];
  FirstFace = Region[21];
  LastFace = Region[22];
}

Function {
  nu0 = 1 / (4e-7 * Pi);
  sector = 2 * Pi / poles;
  pitch = sector / 3;
  radial[] = Unit[XYZ[]];
  tangential[] = Vector[0, 0, 1] /\ radial[];

  // Torque repeats with each slot pitch. A north pole starts in the middle of the sector.
  north[] = sector / 2 + pitch * $position / positions;
  // Electrical angle from the north pole, and from the middle of the nearest pole.
  electrical[] = (Atan2[Y[], X[]] - north[]) * poles / 2;
  off_pole[] = Acos[Fabs[Cos[electrical[]]]];
  // 1 in a magnet and 0 between them. Its edge is one element wide, which keeps the outputs smooth.
  magnet[] = Max[0, Min[1, 0.5 + (magnet_arc * Pi / 2 - off_pole[]) * divisions / Pi]];
  br[] = remanence * magnet[] * Sign[Cos[electrical[]]] * radial[];

  // Balanced three-phase currents, in quadrature with the magnets. Each slot holds one phase.
  For slot In {0:2}
    js[Region[{(10 + slot)}]] =
      Vector[0, 0, -peak_slot_density * Cos[((slot + 0.5) * pitch - north[]) * poles / 2]];
  EndFor

  // Marrocco's curve for electrical steel: 1 kA/m at 1.5 T, 8 kA/m at 1.8 T, 32 kA/m at 2 T.
  knee = 2e5;
  initial = 2e-4;
  nu[Iron] = nu0 * (initial + (1 - initial) * (1 - knee / (SquNorm[$1]^6 + knee)));
  dnu_db2[] = nu0 * (1 - initial) * 6 * knee * SquNorm[$1]^5 / (SquNorm[$1]^6 + knee)^2;
  nu[MagnetRing] = nu0 / (1 + (recoil - 1) * magnet[]);
  nu[Region[{Band, Air, Coils}]] = nu0;
}

Constraint {
  { Name Potential;
    Case {
      { Region Walls; Value 0; }
      // The next pole is this one with its sign changed.
      { Region LastFace; SubRegion Walls; Type Link; RegionRef FirstFace; SubRegionRef Walls;
        Coefficient -1; Function Rotate[XYZ[], 0, 0, -sector]; }
    }
  }
}

Jacobian { { Name Plane; Case { { Region All; Jacobian Vol; } } } }

Integration {
  { Name Gauss;
    Case { { Type Gauss; Case { { GeoElement Triangle; NumberOfPoints 1; }
                                { GeoElement Quadrangle; NumberOfPoints 4; } } } }
  }
}

FunctionSpace {
  { Name Potentials; Type Form1P;
    BasisFunction {
      { Name s; NameOfCoef a; Function BF_PerpendicularEdge; Support Domain; Entity NodesOf[All]; }
    }
    Constraint { { NameOfCoef a; EntityType NodesOf; NameOfConstraint Potential; } }
  }
}

Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potentials; } }
    Equation {
      Integral { [ nu[] * Dof{d a}, {d a} ]; In Linear; Jacobian Plane; Integration Gauss; }
      Integral { [ nu[{d a}] * Dof{d a}, {d a} ]; In Iron; Jacobian Plane; Integration Gauss; }
      Integral { JacNL[ 2 * dnu_db2[{d a}] * SquDyadicProduct[{d a}] * Dof{d a}, {d a} ];
                 In Iron; Jacobian Plane; Integration Gauss; }
      Integral { [ -nu[] * br[], {d a} ]; In MagnetRing; Jacobian Plane; Integration Gauss; }
      Integral { [ -js[], {a} ]; In Coils; Jacobian Plane; Integration Gauss; }
    }
  }
}

Resolution {
  { Name Turn;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      InitSolution[A];
      For position In {0:positions - 1}
        // Newton's method, from the field of the position before.
        Evaluate[$position = position, $step = 0];
        GenerateJac[A]; GetNormRightHandSide[A, $load]; GetResidual[A, $residual];
        While[$residual > tolerance * $load && $step < newton_steps] {
          SolveJac[A]; GenerateJac[A]; GetResidual[A, $residual];
          Evaluate[$step = $step + 1];
        }
        Print[{$residual / $load, $step}, Format "%g %g", File "residual.txt"];
        PostOperation[Outputs];
      EndFor
    }
  }
}

PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name a; Value { Local { [ CompZ[{a}] ]; In Domain; Jacobian Plane; } } }
      // Arkkio's method: Maxwell's stress, averaged over the band.
      { Name torque;
        Value { Integral { [ poles * stack * nu0 / (air_gap * 2 / 3) * Norm[XYZ[]] *
                             ({d a} * radial[]) * ({d a} * tangential[]) ];
                           In Band; Jacobian Plane; Integration Gauss; } } }
    }
  }
}

PostOperation {
  { Name Outputs; NameOfPostProcessing Field;
    Operation {
      Print[torque[Band], OnGlobal, Format Table, File >> "torque.txt"];
      // The potential in the middle of each slot gives the flux in the teeth and in the yoke.
      For slot In {0:2}
        radius = bore_radius + tooth_tip + slot_depth / 2;
        Print[a, OnPoint {radius * Cos[(slot + 0.5) * pitch], radius * Sin[(slot + 0.5) * pitch], 0},
              Format Table, File >> "potential.txt"];
      EndFor
    }
  }
}
