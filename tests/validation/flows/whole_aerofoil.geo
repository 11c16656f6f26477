// The shipped mesh of half an aerofoil, and its mirror image.
Include "../../../cases/meshes/half_aerofoil.geo";
Delete Physicals;
Geometry.CopyMeshingMethod = 1;
Symmetry {0, 1, 0, 0} { Duplicata { Surface{:}; } }
Physical Curve("aerofoil") = Curve In BoundingBox{-0.1, -0.1, -1, 1.1, 0.1, 1};
far[] = Abs(CombinedBoundary{ Surface{:}; });
far[] -= Curve In BoundingBox{-0.1, -0.1, -1, 1.1, 0.1, 1};
Physical Curve("far") = {far[]};
Physical Surface("fluid") = Surface{:};
