// The section of a pipe of radius 1: a square in the middle, and four blocks around it.
DefineConstant[ around = 3, outwards = 2 ];
Point(1) = {0, 0, 0};
For i In {0:3}
  Point(10 + i) = {0.55 * Cos(i * Pi / 2), 0.55 * Sin(i * Pi / 2), 0};
  Point(20 + i) = {Cos(i * Pi / 2), Sin(i * Pi / 2), 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Line(10 + i) = {10 + i, 10 + next}; Circle(20 + i) = {20 + i, 1, 20 + next};
  Curve Loop(10 + i) = {30 + i, 20 + i, -(30 + next), -(10 + i)}; Plane Surface(10 + i) = {10 + i};
EndFor
Curve Loop(1) = {10:13}; Plane Surface(1) = {1};
Transfinite Curve{10:13, 20:23} = around + 1; Transfinite Curve{30:33} = outwards + 1;
Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("wall") = {20:23};
Physical Surface("fluid") = Surface{:};
