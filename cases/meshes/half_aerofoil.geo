// The upper half of a NACA 0012 with a closed trailing edge, out to 30 chords. Three blocks of a
// C-grid lie on the nose, on the rear and on the wake.
DefineConstant[ nose = 7, rear = 8, wake = 10, outwards = 14 ];
count = 240;
For i In {0:count}
  x = (i / count) ^ 2;
  Point(100 + i) = {x, (i < count) * 0.6 * (0.2969 * Sqrt(x) + x * (-0.126 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)))), 0};
EndFor
joint = 100 + count / 2; tail = 100 + count;
Point(1) = {-30, 0, 0}; Point(2) = {0, 30, 0}; Point(3) = {8, 30, 0}; Point(4) = {31, 30, 0}; Point(5) = {31, 0, 0};
Spline(1) = {100:joint}; Spline(2) = {tail:joint:-1}; Line(3) = {tail, 5};
Circle(4) = {1, 100, 2}; Line(5) = {3, 2}; Line(6) = {3, 4};
Line(7) = {100, 1}; Line(8) = {joint, 2}; Line(9) = {tail, 3}; Line(10) = {5, 4};
Curve Loop(1) = {1, 8, -4, -7}; Curve Loop(2) = {-2, 9, 5, -8}; Curve Loop(3) = {3, 10, -6, -9};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor

Transfinite Curve{1} = nose + 1 Using Progression 9 ^ (1 / nose);
Transfinite Curve{2} = rear + 1 Using Progression 9 ^ (1 / rear);
Transfinite Curve{3} = wake + 1 Using Progression 1200 ^ (1 / wake);
Transfinite Curve{4} = nose + 1; Transfinite Curve{5} = rear + 1; Transfinite Curve{6} = wake + 1;
Transfinite Curve{7:9} = outwards + 1 Using Progression 3000 ^ (1 / outwards);
Transfinite Curve{10} = outwards + 1 Using Progression 100 ^ (1 / outwards);
Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("aerofoil") = {1, 2};
Physical Curve("axis") = {3, 7};
Physical Curve("far") = {4, 5, 6, 10};
Physical Surface("fluid") = Surface{:};
