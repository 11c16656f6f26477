// One period of a square array of cylinders, which fill the share `solid` of it.
DefineConstant[ solid = 0.7, around = 12, outwards = 2 ];
Point(1) = {0, 0, 0};
For i In {0:3}
  angle = (i - 0.5) * Pi / 2;
  Point(10 + i) = {Sqrt(solid / Pi) * Cos(angle), Sqrt(solid / Pi) * Sin(angle), 0};
  Point(20 + i) = {Sqrt(0.5) * Cos(angle), Sqrt(0.5) * Sin(angle), 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Circle(10 + i) = {10 + i, 1, 10 + next}; Line(20 + i) = {20 + i, 20 + next};
  Curve Loop(10 + i) = {30 + i, 20 + i, -(30 + next), -(10 + i)}; Plane Surface(10 + i) = {10 + i};
EndFor
Transfinite Curve{10:13, 20:23} = around + 1; Transfinite Curve{30:33} = outwards + 1;
Transfinite Surface{:}; Recombine Surface{:};
Periodic Curve{20} = {-22} Translate{1, 0, 0}; Periodic Curve{21} = {-23} Translate{0, 1, 0};
Physical Curve("cylinder") = {10:13};
Physical Surface("fluid") = Surface{:};
