#define KERNELS_SINGLE
#define PLACE_BODIES place_bodies_single
#include "backend/host_placing.h"
