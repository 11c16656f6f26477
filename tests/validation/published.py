"""A few values from each reference, rounded. Those from curves are read off digitised plots."""

# Brachet et al. 1983: the dissipation of the Taylor-Green vortex, by Reynolds number and time.
BRACHET = {
    100: {1.0: 0.00779, 2.0: 0.00932, 4.0: 0.01258, 6.0: 0.01235},
    400: {2.0: 0.00274, 4.0: 0.00607, 6.0: 0.01080, 8.0: 0.01074, 9.5: 0.01032},
    1600: {0.5: 0.0005, 1.5: 0.00061, 2.5: 0.0009, 3.5: 0.0015, 4.5: 0.00308}
    | {5.5: 0.00489, 6.5: 0.00667, 7.5: 0.00872, 8.5: 0.01208, 9.5: 0.01169},
}

# Wilde et al. 2021: the rms error of the dissipation at Re 1600 against Brachet et al.
WILDE_ERRORS = {"D3Q13": 0.00141, "D3Q21": 0.00116, "D3V27": 0.00107, "D3Q27": 0.00158}

# The same: the on-lattice time steps at 256^3 nodes and Ma 1. They grow in proportion to Ma.
WILDE_LATTICE_STEPS = {"D3Q103": 0.0243, "D3V107": 0.0271}

# The 512^3 spectral solution of the High-Order CFD Workshop (van Rees et al. 2011), Re 1600.
SPECTRAL_ENERGY = {2.0: 0.12392, 4.0: 0.12151, 6.0: 0.11358, 8.0: 0.09829, 10.0: 0.07448}
SPECTRAL_DISSIPATION = {2.0: 0.000708, 4.0: 0.002066, 6.0: 0.005531, 8.0: 0.010373, 10.0: 0.011272}

# Chapelier et al. 2024: the kinetic energy of the compressible vortex, by time.
CHAPELIER_MA05_RE500 = {2.0: 0.1226, 4.0: 0.1164, 6.0: 0.1007, 8.0: 0.08015, 10.0: 0.05855}
CHAPELIER_MA125_RE1600 = {2.0: 0.1275, 5.0: 0.1239, 10.0: 0.08664, 15.0: 0.04452, 20.0: 0.02487}

# The same at Ma 1.25: the solenoidal and the dilatational dissipation.
CHAPELIER_MA125_DISSIPATION = {
    "solenoidal": {2.5: 0.00084, 6.5: 0.00476, 9.0: 0.00892, 12.0: 0.01049, 16.0: 0.00496},
    "dilatational": {2.5: 0.00114, 6.5: 0.00101, 9.0: 0.00030, 12.0: 0.00011, 16.0: 0.00005},
}

# Ghia, Ghia and Shin 1982, Re 1000: u along the vertical centre line, v along the horizontal one.
GHIA_U = {0.0703: -0.22220, 0.1719: -0.38289, 0.5: -0.06080, 0.8516: 0.33304, 0.9609: 0.51117}
GHIA_V = {0.0703: 0.29012, 0.1563: 0.37095, 0.5: 0.02526, 0.9063: -0.51550, 0.9531: -0.33714}

# Moser, Kim and Mansour 1999, Re_tau 178: U+ by the distance from the wall, in half heights.
MOSER = {0.03: 5.118, 0.1: 11.74, 0.2: 14.39, 0.5: 16.83, 1.0: 18.30}

# The shock-vortex's case b: sound pressure by time and radius. Not published: a solution of the
# Navier-Stokes equations by sixth-order finite differences, whose two grids agree to 8e-6.
SOUND = {
    8: {4.0: -0.000341, 5.5: -0.006018, 6.5: -0.001599, 7.5: 0.002244, 9.0: 0.003677},
    10: {6.0: -0.000014, 7.5: -0.005123, 8.5: -0.002474, 9.5: 0.001208, 11.0: 0.003327},
}

# Coleman, Kim and Moser 1995, Ma 1.5 and Re 3000: means by the distance from the wall.
COLEMAN = {
    "velocity_x": {
        0.0238: 0.2655,
        0.0522: 0.5103,
        0.1027: 0.7603,
        0.1996: 0.9391,
        0.3847: 1.0496,
        1.0: 1.1755,
    },
    "temperature": {
        0.0238: 1.144,
        0.0522: 1.2424,
        0.1027: 1.3155,
        0.1996: 1.3527,
        0.3847: 1.369,
        1.0: 1.3782,
    },
}

# De Vahl Davis 1983: the heated cavity's mean Nusselt number at Ra 1e4.
CAVITY_NUSSELT = 2.243
