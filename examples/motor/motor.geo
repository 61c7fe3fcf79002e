// One pole of the motor, from the middle of a tooth to the middle of the third one after it.
// Lengths are in metres.
Include "dimensions.txt";

sector = 2 * Pi / poles;
pitch = sector / 3;
fine = bore_radius * sector / divisions;
coarse = 4 * fine;
// The torque is integrated over a regular band that takes the inner part of the air gap.
band_radius = magnet_radius + air_gap * 2 / 3;

centre = newp;
Point(centre) = {0, 0, 0};

// Makes point `p` at `x` along and `y` across the ray at `angle`.
Macro PlacePoint
  p = newp;
  Point(p) = {x * Cos(angle) - y * Sin(angle), x * Sin(angle) + y * Cos(angle), 0, size};
Return

// The two cut faces, each from the rotor's bore out to the housing.
radii[] = {shaft_radius, core_radius, magnet_radius, band_radius, bore_radius, outer_radius};
sizes[] = {2 * coarse, coarse, fine, fine, fine, coarse};
For i In {0:5}
  x = radii[i]; y = 0; size = sizes[i];
  angle = 0;
  Call PlacePoint;
  first[i] = p;
  angle = sector;
  Call PlacePoint;
  last[i] = p;
  If (i != 4)
    arc[i] = newl; Circle(arc[i]) = {first[i], centre, last[i]};
  EndIf
  If (i > 0)
    first_face[i - 1] = newl; Line(first_face[i - 1]) = {first[i - 1], first[i]};
    last_face[i - 1] = newl; Line(last_face[i - 1]) = {last[i - 1], last[i]};
  EndIf
EndFor

// The rotor's core, the ring that holds the magnets, and the band.
For i In {0:2}
  loop = newll; Curve Loop(loop) = {first_face[i], arc[i + 1], -last_face[i], -arc[i]};
  ring[i] = news; Plane Surface(ring[i]) = {loop};
EndFor
Transfinite Curve{arc[1], arc[2], arc[3]} = divisions + 1;
Transfinite Curve{first_face[1], last_face[1]} = 3;
Transfinite Curve{first_face[2], last_face[2]} = 2;
Transfinite Surface{ring[1], ring[2]};
Recombine Surface{ring[1], ring[2]};

// Half of a slot's outline: its mouth, its neck, and the top and bottom of a parallel-sided tooth.
mouth = Sqrt(bore_radius^2 - slot_opening^2 / 4);
top = bore_radius + tooth_tip;
bottom = top + slot_depth;
xs[] = {mouth, (mouth + top) / 2, top, bottom};
ys[] = {slot_opening / 2, slot_opening / 2,
        top * Tan(pitch / 2) - tooth_width / 2 / Cos(pitch / 2),
        bottom * Tan(pitch / 2) - tooth_width / 2 / Cos(pitch / 2)};
sizes[] = {fine, 1.5 * fine, 2 * fine, coarse};

corner = first[4];
iron_outline[] = {};
gap_outline[] = {};
For slot In {0:2}
  angle = (slot + 0.5) * pitch;
  For i In {0:3}
    x = xs[i]; size = sizes[i];
    y = -ys[i];
    Call PlacePoint;
    outline[i] = p;
    y = ys[i];
    Call PlacePoint;
    outline[7 - i] = p;
  EndFor
  For i In {0:6}
    wall[i] = newl; Line(wall[i]) = {outline[i], outline[i + 1]};
  EndFor
  lid = newl; Line(lid) = {outline[2], outline[5]};
  face = newl; Circle(face) = {corner, centre, outline[0]};
  corner = outline[7];

  loop = newll; Curve Loop(loop) = {wall[2], wall[3], wall[4], -lid};
  coil = news; Plane Surface(coil) = {loop};
  Physical Surface(10 + slot) = {coil};
  iron_outline[] += {face, wall[]};
  gap_outline[] += {face, wall[0], wall[1], lid, wall[5], wall[6]};
EndFor
face = newl; Circle(face) = {corner, centre, last[4]};

loop = newll; Curve Loop(loop) = {first_face[3], gap_outline[], face, -last_face[3], -arc[3]};
air = news; Plane Surface(air) = {loop};
loop = newll; Curve Loop(loop) = {iron_outline[], face, last_face[4], -arc[5], -first_face[4]};
stator = news; Plane Surface(stator) = {-loop};

For i In {0:4}
  Periodic Curve{last_face[i]} = {first_face[i]} Rotate{{0, 0, 1}, {0, 0, 0}, sector};
EndFor

Physical Surface(1) = {ring[0], stator};
Physical Surface(2) = {ring[1]};
Physical Surface(3) = {ring[2]};
Physical Surface(4) = {air};
Physical Curve(20) = {arc[0], arc[5]};
Physical Curve(21) = {first_face[]};
Physical Curve(22) = {last_face[]};
