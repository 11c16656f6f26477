#define MESH_MEASURE mesh_measure_double
#define MESH_SUBGRID mesh_subgrid_double
#include "backend/mesh_gradients.h"
