// A cylinder of diameter 1 in a far field of radius 50. Rings of cells hold the boundary layer.
// Free cells grow from there, more slowly along the wake. `fine` divides all their sizes.
DefineConstant[ fine = 1 ];
Point(1) = {0.5, 0, 0}; Point(2) = {1.2, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 3 * fine + 1 Using Progression 1.9 ^ (1 / fine);
spoke = 1;
For i In {0:3}
  swept[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{spoke}; Layers{4 * fine}; Recombine; };
  spoke = swept[0]; rings[i] = swept[1]; rim[i] = Abs(swept[2]); wall[i] = Abs(swept[3]);
EndFor

Point(100) = {0, 0, 0};
For i In {0:3}
  Point(101 + i) = {50 * Cos(i * Pi / 2), 50 * Sin(i * Pi / 2), 0};
EndFor
For i In {0:3}
  Circle(101 + i) = {101 + i, 100, 101 + (i + 1) % 4};
EndFor
Transfinite Curve{101:104} = 4 * fine + 1;
Curve Loop(101) = {101:104}; Curve Loop(102) = {rim[]};
Plane Surface(100) = {101, 102};

Field[1] = MathEval;
Field[1].F = Sprintf("(0.25 + 0.1 * Sqrt(x^2 + y^2) + 0.3 * (Sqrt(x^2 + 4 * y^2) - x) / 1.2 + 0.003 * x^2) / %g", fine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.Algorithm = 6; Mesh.RecombineAll = 1; Mesh.Smoothing = 10;
Physical Curve("cylinder") = {wall[]};
Physical Curve("far") = {101:104};
Physical Surface("fluid") = {rings[], 100};
