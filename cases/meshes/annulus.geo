// The gap between circles of radius 1 and 2, with `quarter` by `across` cells in each quarter.
DefineConstant[ quarter = 8, across = 4 ];
Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = across + 1;
spoke = 1;
For i In {0:3}
  swept[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{spoke}; Layers{quarter}; Recombine; };
  spoke = swept[0]; fluid[i] = swept[1]; outer[i] = Abs(swept[2]); inner[i] = Abs(swept[3]);
EndFor
Physical Curve("inner") = {inner[]};
Physical Curve("outer") = {outer[]};
Physical Surface("fluid") = {fluid[]};
