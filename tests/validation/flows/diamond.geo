// The flow above a diamond whose half angle is 10 degrees, in four blocks.
DefineConstant[ cells = 40 ]; // along the chord
xs[] = {-0.2, 0, 0.5, 1, 1.3};
For i In {0:4}
  Point(10 + i) = {xs[i], (i == 2) * 0.5 * Tan(Pi / 18), 0}; Point(20 + i) = {xs[i], 0.6, 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  Line(10 + i) = {10 + i, 11 + i}; Line(20 + i) = {20 + i, 21 + i};
  Transfinite Curve{10 + i, 20 + i} = Round(cells * (xs[i + 1] - xs[i])) + 1;
  Curve Loop(10 + i) = {10 + i, 31 + i, -(20 + i), -(30 + i)}; Plane Surface(10 + i) = {10 + i};
EndFor
Transfinite Curve{30:34} = Round(0.6 * cells) + 1;
Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("diamond") = {11, 12}; Physical Curve("axis") = {10, 13};
Physical Curve("inlet") = {30}; Physical Curve("outlet") = {34}; Physical Curve("top") = {20:23};
Physical Surface("fluid") = Surface{:};
