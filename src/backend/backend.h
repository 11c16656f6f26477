/* The one interface of all back ends. Between calls the populations have just collided.
 * Arrays are on the host and in the plan's precision; moments come as one field after another. */
#pragma once

#include "kernels/physics/body_loads.h"
#include "kernels/physics/mean_task.h"
#include "kernels/physics/motion_tables.h"
#include "kernels/physics/samples.h"
#include "kernels/physics/totals.h"
#include "plan/plan.h"

#include <math.h>

typedef struct backend_ops backend_ops;

/* Part of one array. It may lie among the ghost nodes. */
typedef struct {
  int array;
  node_range nodes;
} array_slice;

/* Some of the values of a face and of its layer. */
typedef struct {
  int axis, side;
  int64_t first, count;
} face_slice;

/* What passes to or from one neighbouring rank. The slices lie one after another in `values`. */
typedef struct {
  int count, depth; /* `depth` is that of the deepest slice */
  array_slice *slices;
  void *values;
  size_t bytes;
} halo_buffer;

/* The exchange of ghost nodes between ranks, one axis at a time. The back end packs the axis's
 * buffers and calls `start`. After `finish` it unpacks the buffers that it has received. */
typedef struct {
  halo_buffer sent[3][2], received[3][2]; /* by axis and side */
  bool joined[3];                         /* whether other ranks lie along this axis */
  bool takes_device_memory;
  icosa_status (*start)(void *context, int axis, icosa_error *error);
  void (*finish)(void *context);
  void *context;
} halo_hook;

/* The head of each back end's own struct. */
typedef struct {
  const backend_ops *ops;
  const step_plan *plan;
  halo_hook halo;
  char device[128], path[32];
  int double_slowness; /* how many times slower double precision is than single; 0 on the host */
  size_t bytes_held;
  bool works_ahead; /* it steps on a device while the host goes on */
  bool uses_graphs; /* a GPU replays its steps as CUDA graphs; may change between calls */
  bool acts_large;  /* a trial asks for the ways that pay only on a large grid */
} backend;

enum { TABLE_BLOCK_BYTES = 1 << 16 }; /* a GPU packs its small tables into blocks of this size */

/* One body's nodes. `arms` and `widths` list those of `nodes` along x, then along y, then along z.
 */
typedef struct {
  node_range nodes;
  const double *arms,
      *widths; /* distances from the pivot in lattice units, and quadrature weights */
  int body;
  rigid_motion motion;
} penalty_request;

/* The bodies that change with time. All but the poses stay the same from call to call. */
typedef struct {
  motion_layout layout;
  int64_t value_count;
  void *values;
  void *poses; /* by step, then by body, for up to MAX_POSES steps */
} motion_request;

enum { MAX_POSES = 32 };

/* A table of statistics over some `nodes` along each axis, from the `first` on. */
typedef struct {
  int first[3], nodes[3], rows[3]; /* `rows` is 1 along an averaged axis */
  int width;                       /* the sums of a row */
  const double *share[3];
  double *sums; /* on the host, row by row */
} sum_request;

/* Adds one node's values, in the case's units, to the sums of a sum_request. */
void add_node_to_sums(void *context, const int node[3], const double values[ICOSA_QUANTITIES]);

/* A position along one axis, in the cell that holds it. */
typedef struct {
  bool ours; /* that cell is this rank's */
  int cell;
  double value[MAX_POINTS], slope[MAX_POINTS];
} axis_point;

/* Every combination of the three axes' positions, with x running fastest; or, if `scattered`, the
 * first of each, then the second of each, and so on. */
typedef struct {
  int count[3];
  const axis_point *points[3];
  bool scattered;
  int quantities;
  const icosa_quantity *wanted;
} point_request;

static inline int64_t count_points(const point_request *request) {
  const int *count = request->count;
  return request->scattered ? count[0] : (int64_t)count[0] * count[1] * count[2];
}

static inline bool wants_gradients(const point_request *request) {
  for (int q = 0; q < request->quantities; q++)
    if (NEEDS_GRADIENTS(request->wanted[q])) return true;
  return false;
}

/* An array for output: `components` consecutive quantities at each node. */
typedef struct {
  icosa_quantity first;
  int components;
} node_array;

/* Several such arrays. The extent may pass the rank's last node by one. Along a periodic axis that
 * node is the first again, and along any other its values are of no use. */
typedef struct {
  int first[3], extent[3], count;
  node_array arrays[ICOSA_QUANTITIES];
} array_request;

/* Some of the nodes' fields over a range of nodes, within a time level. */
typedef struct {
  node_range nodes;
  int first_field, fields;
  int64_t offset, stride[3], field_stride; /* the strides are 0 where one value serves all nodes */
} field_slice;

enum { MAX_FIELD_SLICES = 7 }; /* a force and six sponges */

/* The fields that change with time, with a time level for each of several steps. */
typedef struct {
  field_slice slices[MAX_FIELD_SLICES];
  int64_t count, level_size;
} level_layout;

typedef enum { TO_HOST, FROM_HOST } copy_direction;

struct backend_ops {
  void (*destroy)(backend *self);
  icosa_status (*write_equilibrium)(backend *self, const node_range *rows, const void *moments,
                                    icosa_error *error); /* whole rows along x */
  icosa_status (*read_moments)(backend *self, const node_range *nodes, void *moments,
                               icosa_error *error);
  /* The slices lie one after another in `values`. */
  icosa_status (*copy_slices)(backend *self, int count, const array_slice *slices, void *values,
                              copy_direction direction, icosa_error *error);
  icosa_status (*copy_face)(backend *self, const face_slice *slice, void *values,
                            copy_direction direction, icosa_error *error);
  icosa_status (*advance)(backend *self, int64_t first_step, int64_t steps, icosa_error *error);
  icosa_status (*grow_mass)(backend *self, double growth, icosa_error *error);
  icosa_status (*measure)(backend *self, double totals[TOTALS], icosa_error *error);
  /* Sets the subgrid model's field from the flow. A node that two cells share takes the gradient of
   * the upper one, if this rank has that. */
  icosa_status (*update_subgrid)(backend *self, icosa_error *error);
  icosa_status (*update_mean)(backend *self, mean_task task, icosa_error *error);

  /* backend/host.h has defaults for the following. */

  /* As `advance`, and gives the seconds until the steps are done. */
  icosa_status (*time_advance)(backend *self, int64_t first_step, int64_t steps, double *seconds,
                               icosa_error *error);
  /* Gives each quantity in turn, with 0 at the points of other ranks. */
  icosa_status (*sample_points)(backend *self, const point_request *request, double *values,
                                icosa_error *error);
  /* Derives the arrays, and sends them to a buffer of the back end's while later steps run. The
   * request is the same in every call. `*values` is NULL if the caller is to derive them from the
   * moments. Any thread may await them. */
  icosa_status (*begin_arrays)(backend *self, const array_request *request, void **values,
                               icosa_error *error);
  icosa_status (*await_arrays)(backend *self, icosa_error *error);
  /* From now on, each step of an `advance` begins by placing the bodies in their next pose. With
   * `steps` 0, the first pose is taken at once. The request must outlive the back end's use. */
  icosa_status (*queue_poses)(backend *self, const motion_request *request, int steps,
                              icosa_error *error);
  /* Gives the halo's buffers their memory. */
  icosa_status (*allocate_halo)(backend *self, icosa_error *error);
  /* Returns once the steps that `advance` has begun are done. */
  icosa_status (*await_steps)(backend *self, icosa_error *error);
  /* Keeps the sums of averages.h, starting from 0. The last call copies them to or from the
   * request's array. */
  icosa_status (*begin_sums)(backend *self, const sum_request *request, icosa_error *error);
  icosa_status (*add_sample)(backend *self, const sum_request *request, icosa_error *error);
  icosa_status (*copy_sums)(backend *self, const sum_request *request, copy_direction direction,
                            icosa_error *error);

  /* These two serve a back end that `works_ahead`. For any other, the host evaluates the case's own
   * functions step by step. */

  /* Sums add_node_loads over a body's nodes. */
  icosa_status (*sum_penalty)(backend *self, const penalty_request *request, double sums[LOADS],
                              icosa_error *error);
  /* From now on, each step of an `advance` begins by copying the next time level into the fields.
   */
  icosa_status (*queue_fields)(backend *self, const level_layout *layout, int time_levels,
                               const void *values, icosa_error *error);
};

static inline void clear_totals(double totals[TOTALS]) {
  for (int i = 0; i < TOTALS; i++)
    totals[i] = i < MEANS ? 0 : -INFINITY;
}

static inline void add_to_total(double totals[TOTALS], int which, double part) {
  if (which < MEANS)
    totals[which] += part;
  else if (part > totals[which])
    totals[which] = part;
}

/* A kind of back end, before any is created. */
typedef struct {
  icosa_status (*available)(icosa_error *error);
  const char *(*path)(int index);
  /* `*self` is set even on failure, once there is something to destroy. */
  icosa_status (*create)(const step_plan *plan, const char *path, backend **self,
                         icosa_error *error);
  icosa_status (*bandwidth)(int threads, double *bytes_per_second, icosa_error *error);
  /* The peak rate of multiply-adds. */
  icosa_status (*arithmetic)(int threads, icosa_precision precision, double *per_second,
                             icosa_error *error);
  /* Picks the device for a rank by its place on its node, and says how much memory it may take. */
  icosa_status (*select_device)(int place, double *free_bytes, icosa_error *error);
  /* Starts or stops a profiler's capture. */
  icosa_status (*profile)(bool on, icosa_error *error);
  /* For a mesh: the values that a layer is padded to a multiple of, and `create`. The back end's
   * operations are then a mesh_ops. */
  int (*mesh_lanes)(icosa_precision precision, const char *path);
  icosa_status (*create_on_mesh)(const step_plan *plan, const char *path, backend **self,
                                 icosa_error *error);
  icosa_status (*count_devices)(int *count, icosa_error *error); /* of a GPU back end alone */
} backend_kind;

extern const backend_kind reference_backend, cpu_backend, cuda_backend;
