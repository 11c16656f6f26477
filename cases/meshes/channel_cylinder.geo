// Schaefer and Turek's cylinder in a channel. Four blocks join the circle to the channel's first
// square, and a fifth, whose cells grow, leads to the outlet.
DefineConstant[ around = 6, outwards = 6, along = 10 ];
Point(1) = {0.2, 0.2, 0};
xs[] = {0, 0.41, 0.41, 0}; ys[] = {0, 0, 0.41, 0.41};
For i In {0:3}
  angle = Atan2(ys[i] - 0.2, xs[i] - 0.2);
  Point(10 + i) = {0.2 + 0.05 * Cos(angle), 0.2 + 0.05 * Sin(angle), 0};
  Point(20 + i) = {xs[i], ys[i], 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Circle(10 + i) = {10 + i, 1, 10 + next}; Line(20 + i) = {20 + i, 20 + next};
  Curve Loop(10 + i) = {30 + i, 20 + i, -(30 + next), -(10 + i)}; Plane Surface(10 + i) = {10 + i};
EndFor
Point(2) = {2.2, 0, 0}; Point(3) = {2.2, 0.41, 0};
Line(1) = {21, 2}; Line(2) = {2, 3}; Line(3) = {22, 3};
Curve Loop(1) = {1, 2, -3, -21}; Plane Surface(1) = {1};

Transfinite Curve{10:13, 20:23, 2} = around + 1;
Transfinite Curve{30:33} = outwards + 1 Using Progression 5 ^ (1 / outwards);
Transfinite Curve{1, 3} = along + 1 Using Progression 7 ^ (1 / along);
Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("cylinder") = {10:13};
Physical Curve("walls") = {20, 22, 1, 3};
Physical Curve("inlet") = {23};
Physical Curve("outlet") = {2};
Physical Surface("fluid") = Surface{:};
