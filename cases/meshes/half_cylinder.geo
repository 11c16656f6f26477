// The upper half of a cylinder of diameter 1, in a polar grid that reaches a radius of `radius`.
DefineConstant[ quarter = 12, outwards = 22, radius = 5, stretch = 14 ];
Point(1) = {0.5, 0, 0}; Point(2) = {radius, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = outwards + 1 Using Progression stretch ^ (1 / outwards);
rear[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{1}; Layers{quarter}; Recombine; };
front[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{rear[0]}; Layers{quarter}; Recombine; };
Physical Curve("cylinder") = {Abs(rear[3]), Abs(front[3])};
Physical Curve("axis") = {1, front[0]};
Physical Curve("front") = {Abs(front[2])};
Physical Curve("rear") = {Abs(rear[2])};
Physical Surface("fluid") = {rear[1], front[1]};
