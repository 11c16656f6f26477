/* icosa: a semi-Lagrangian lattice Boltzmann solver. This header includes the whole interface. */
#ifndef ICOSA_H
#define ICOSA_H

#include "icosa/case.h"
#include "icosa/problem.h"
#include "icosa/run.h"
#include "icosa/sets.h"
#include "icosa/solver.h"
#include "icosa/status.h"
#include "icosa/study.h"
#include "icosa/tools.h"

#endif
