// A cylinder of diameter 1 in a far field of radius 50. Rings of cells hold the boundary layer, and
// grow from there. They are closest along the wake. `fine` multiplies the cells along each direction.
DefineConstant[ fine = 1 ];
Point(1) = {0, 0, 0};
radii[] = {0.5, 4, 50};
cells[] = {8, 6}; growth[] = {1.35, 1.55};
// The angles that part the wake from the flanks and the front, on each of the three circles.
wake[] = {60, 32, 25}; flank[] = {140, 120, 120};
For k In {0:2}
  angles[] = {-wake[k], wake[k], flank[k], -flank[k]};
  For i In {0:3}
    Point(10 * k + 10 + i) = {radii[k] * Cos(angles[i] * Pi / 180), radii[k] * Sin(angles[i] * Pi / 180), 0};
  EndFor
  For i In {0:3}
    Circle(10 * k + 10 + i) = {10 * k + 10 + i, 1, 10 * k + 10 + (i + 1) % 4};
  EndFor
  Transfinite Curve{10 * k + 10} = 6 * fine + 1;
  Transfinite Curve{10 * k + 11, 10 * k + 13} = 4 * fine + 1;
  Transfinite Curve{10 * k + 12} = 4 * fine + 1;
EndFor
For k In {0:1}
  For i In {0:3}
    Line(10 * k + 50 + i) = {10 * k + 10 + i, 10 * k + 20 + i};
    Transfinite Curve{10 * k + 50 + i} = cells[k] * fine + 1 Using Progression growth[k] ^ (1 / fine);
  EndFor
  For i In {0:3}
    block = 10 * k + 10 + i;
    Curve Loop(block) = {block + 40, block + 10, -(10 * k + 50 + (i + 1) % 4), -block};
    Plane Surface(block) = {block};
  EndFor
EndFor
Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("cylinder") = {10:13};
Physical Curve("far") = {30:33};
Physical Surface("fluid") = Surface{:};
