#define KERNELS_SINGLE
#define MESH_MEASURE mesh_measure_single
#define MESH_SUBGRID mesh_subgrid_single
#include "backend/mesh_gradients.h"
