#define PLACE_BODIES place_bodies_double
#include "backend/host_placing.h"
