/* The tables and constants of the absorbing layers. kernels/physics/layer.h uses them. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/boundaries.h"
#include "problem/layers.h"
#include "problem/physics.h"

#include <stdlib.h>

/* At the far end sigma is this many times c / W, and alpha starts at this share of c / W. */
static const double STRENGTH = 16, SHIFT = 0.3;

/* The added viscosity, over sigma h^2 and the Mach number along the layer. */
static const double VISCOSITY = 0.3;

/* The mean of 1 + sigma / alpha over the depth. */
static const double STRETCHING = 7;

/* From MAX_LAYER_MACH to this Mach number the layer fades out, since beta is singular at 1. */
static const double IDLE_MACH = 0.95;

int nodes_of_layer(const grid_axis *whole, int side) {
  const int cells = whole->layer_cells[side];
  return cells ? (cells - 1) * whole->cell.stride + whole->cell.points : 0;
}

static double layer_width(const grid_axis *whole, int side) {
  return fabs(axis_edge(whole, side ? whole->cells : 0) - axis_side(whole, side));
}

/* Where fluid can leave sideways, the surroundings set the pressure on the side. */
bool ends_duct(const flow_domain *domain, const domain_boundary *b) {
  unsigned beside = 0;
  for (int a = 0; a < 3; a++)
    beside |= a == b->axis ? 0 : kinds_across(domain, a);
  return boundary_kinds(domain, b) == 1U << FACE_OUTFLOW &&
         !(beside & OPEN_FACES & ~(1U << FACE_INFLOW));
}

/* A duct's longest waves pass a layer, so its far end must let them out. Any other layer's far end
 * may follow the flow quickly, and a wake then settles sooner. */
double averaging_rate_of(const flow_domain *domain, const domain_boundary *b) {
  const grid_axis *whole = &axes_of(domain->grid)[b->axis];
  const double stretched =
      axis_length(whole) + (STRETCHING - 1) * (layer_width(whole, 0) + layer_width(whole, 1));
  const bool is_quick = whole->layer_cells[b->side] && !ends_duct(domain, b);
  return outflow_averaging_rate(domain, is_quick ? layer_width(whole, b->side) / 2 : stretched);
}

/* The layer's own axis, from 0 to its width in lattice units. */
static icosa_status layer_axis(const box_subdomain *sub, int a, int side, arena *memory,
                               grid_axis *axis, icosa_error *error) {
  const grid_axis *whole = &axes_of(sub->domain->grid)[a];
  const double width =
      layer_width(whole, side) / (sub->domain->unit.speed * sub->domain->unit.time);
  return axis_create(&(icosa_axis){.to = width, .cells = whole->layer_cells[side]}, whole->cell,
                     false, memory, axis, error);
}

static int mirrored_node(int node, int count) {
  const int image = modulo(node, 2 * count);
  return image < count ? image : 2 * count - 1 - image;
}

/* The derivative is the difference of two shifts by half of the way that sound goes in a step. So
 * it treats the jumps between cells as the streaming does. */
static icosa_status fill_table(box_subdomain *sub, int a, int side, arena *memory, void *table,
                               icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const layer_shape shape = plan_layer_shape(plan, a, side);
  const int first = layer_column_of(&shape, a, shape.nodes.from[a]);
  const double half = sqrt(plan->gamma) / 2;
  grid_axis axis;
  TRY(layer_axis(sub, a, side, memory, &axis, error));
  const shift_method method =
      axis.cell.stride < axis.cell.points ? BY_INTERPOLATION : BY_PROJECTION;
  for (int node = 0; node < axis.nodes; node++) {
    const double place = axis_position(&axis, node) / axis_length(&axis),
                 depth = side ? place : 1 - place;
    plan_put(plan, table, LAYER_PROFILE * shape.table_pitch + first + node, pow(depth, 3));
    plan_put(plan, table, LAYER_OUTSIDE * shape.table_pitch + first + node, depth > 0);
  }
  int *reach = &plan->axis[a].face[side].layer_reach;
  for (int sign = -1; sign <= 1; sign += 2) {
    banded op;
    TRY(shift_operator(&axis, method, sign * half, memory, &op, error));
    for (int i = 0; i < op.rows * op.width; i++) {
      const int node = i / op.width,
                source = mirrored_node(op.start[node] + i % op.width, axis.nodes);
      const int64_t entry = (int64_t)(LAYER_WEIGHTS + source) * shape.table_pitch + first + node;
      plan_put(plan, table, entry, plan_get(plan, table, entry) + sign * op.weight[i] / (2 * half));
      *reach = max_int(*reach, abs(source - node));
    }
  }
  return ICOSA_OK;
}

static icosa_status send_values(box_subdomain *sub, face_slice slice, void *values,
                                icosa_error *error) {
  return sub->engine->ops->copy_face(sub->engine, &slice, values, FROM_HOST, error);
}

icosa_status layer_create(box_subdomain *sub, int a, int side, icosa_error *error) {
  const layer_shape shape = plan_layer_shape(&sub->plan, a, side);
  const face_slice slice = {a, side, shape.table, shape.fields - shape.table};
  arena scratch = {0};
  void *table = arena_alloc(&scratch, (size_t)slice.count, plan_value_size(&sub->plan));
  icosa_status status =
      table ? fill_table(sub, a, side, &scratch, table, error) : OUT_OF_MEMORY(error);
  if (status == ICOSA_OK) status = send_values(sub, slice, table, error);
  arena_free(&scratch);
  return status;
}

/* Raises the pressure at the far end by what the flow gains on its way there. */
static icosa_status send_pressure(box_subdomain *sub, int a, int side, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const face_copy *face = &sub->faces[a][side];
  const int64_t size = plan_face_shape(plan, a).field_size, given = HELD_FIELDS * size;
  void *densities = heap_new((size_t)size * plan_value_size(plan));
  if (!densities) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i < size; i++)
    plan_put(plan, densities, i,
             plan_get(plan, face->values, given + MOMENT_DENSITY * size + i) +
                 face->stream[STREAM_GAIN] /
                     (1 + plan_get(plan, face->values, given + MOMENT_TEMPERATURE * size + i)));
  const icosa_status status = send_values(
      sub, (face_slice){a, side, given + MOMENT_DENSITY * size, size}, densities, error);
  free(densities);
  return status;
}

icosa_status layer_tune(box_subdomain *sub, int a, int side, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const grid_axis *whole = &axes_of(sub->domain->grid)[a];
  const double *stream = sub->faces[a][side].stream, sound = stream[STREAM_SOUND],
               drift = stream[STREAM_DRIFT];
  const double width =
                   layer_width(whole, side) / (sub->domain->unit.speed * sub->domain->unit.time),
               spacing = width / (whole->layer_cells[side] * whole->cell.stride),
               active = fmax(0, fmin(1, (IDLE_MACH - stream[STREAM_SPEED] / sound) /
                                            (IDLE_MACH - MAX_LAYER_MACH)));
  union {
    double doubles[LAYER_CONSTANTS];
    float floats[LAYER_CONSTANTS];
  } constants;
  plan_put(plan, &constants, LAYER_STRENGTH, active * STRENGTH * sound / width);
  plan_put(plan, &constants, LAYER_SHIFT, SHIFT * sound / width);
  plan_put(plan, &constants, LAYER_DELAY, active > 0 ? drift / (sound * sound - drift * drift) : 0);
  plan_put(plan, &constants, LAYER_VISCOSITY, VISCOSITY * spacing * spacing / sound);
  TRY(send_values(sub,
                  (face_slice){a, side, plan_layer_shape(plan, a, side).constants, LAYER_CONSTANTS},
                  &constants, error));
  return send_pressure(sub, a, side, error);
}
