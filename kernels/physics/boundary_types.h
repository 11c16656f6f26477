/* The types of boundary. Case files, the solver and the back ends all follow this. */
#ifndef KERNELS_BOUNDARY_TYPES_H
#define KERNELS_BOUNDARY_TYPES_H

/* The rules of ghosts.h. */
typedef enum {
  FACE_NONE, /* periodic, or filled by the next rank */
  FACE_REFLECTING,
  FACE_DRIVEN_WALL, /* moving or isothermal */
  FACE_INFLOW,
  FACE_OUTFLOW
} face_kind;

/* Each line is X(icosa_boundary_type, its name in a case, its rule, its keys...). */
#define BOUNDARY_TYPES(X)                                                                          \
  X(ICOSA_WALL, "wall", FACE_REFLECTING, "type", "velocity", "temperature")                        \
  X(ICOSA_SYMMETRY, "symmetry", FACE_REFLECTING, "type")                                           \
  X(ICOSA_INFLOW, "inflow", FACE_INFLOW, "type", "state")                                          \
  X(ICOSA_OUTFLOW, "outflow", FACE_OUTFLOW, "type")

#endif
