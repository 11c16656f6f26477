/* The force, the sponges and the spacing at each node of a mesh. */
#include "base/error.h"
#include "grid/mesh/subdomain.h"
#include "problem/forces.h"
#include "problem/states.h"

typedef struct {
  double time;
  bool all, force, sponges;
  bool force_is_uniform; /* it is then the plan's acceleration, and its fields are 0 */
} field_job;

static void put_fields(const mesh_subdomain *sub, int64_t offset, int first, const double *values,
                       int count) {
  for (int i = 0; i < count; i++)
    plan_put(&sub->plan, sub->fields, (first + i) * sub->mesh.layout.array_stride + offset,
             values[i]);
}

static icosa_status fill_node(const mesh_subdomain *sub, const field_job *job,
                              const double position[3], double spacing, int64_t offset,
                              icosa_error *error) {
  const flow_domain *domain = sub->domain;
  const int places = first_place_array(&sub->plan);
  double values[STATE_MOMENTS] = {0}, rate = 0;
  if (job->force && !job->force_is_uniform)
    TRY(lattice_force(domain, position, job->time, values, error));
  if (job->force) put_fields(sub, offset, sub->plan.force_field, values, 3);
  if (!job->sponges) return ICOSA_OK;
  if (job->all) {
    FOR_EACH_BOUNDARY (b, domain)
      rate += sponge_rate(domain, b, position) * domain->unit.time;
    put_fields(sub, offset, places + SPONGE_RATE,
               (double[]){rate, spacing / lattice_length(domain)}, 2);
  }
  if (plan_get(&sub->plan, sub->fields,
               (places + SPONGE_RATE) * sub->mesh.layout.array_stride + offset) == 0)
    return ICOSA_OK;
  TRY(sponge_targets(domain, position, job->time, false, values, error));
  put_fields(sub, offset, places, values, STATE_MOMENTS);
  return ICOSA_OK;
}

static icosa_status fill_cell(const mesh_subdomain *sub, int cell, void *job, icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const double thickness = quad_thickness(&sub->grid->mesh.cells[cell]);
  for (int node = 0; node < mesh->nodes; node++) {
    const vector2 at = node_position(sub->grid, cell, node);
    for (int layer = 0; layer < mesh->layers; layer++) {
      const double width =
          mesh->layers > 1 ? fmin(thickness, axis_width(&sub->z, layer / mesh->points)) : thickness;
      TRY(fill_node(sub, job, (double[]){at.x, at.y, layer_position(sub, layer)},
                    width / mesh->points, layer_offset(mesh, cell, layer) + node, error));
    }
  }
  return ICOSA_OK;
}

static icosa_status send_fields(const mesh_subdomain *sub, int first, int count,
                                icosa_error *error) {
  const int64_t stride = sub->mesh.layout.array_stride;
  return copy_runs(sub, (value_runs){MESH_FIELDS, first * stride, stride, count, stride},
                   (char *)sub->fields + (size_t)(first * stride) * plan_value_size(&sub->plan),
                   FROM_HOST, error);
}

icosa_status update_fields(mesh_subdomain *sub, int64_t step, bool all, icosa_error *error) {
  const flow_domain *domain = sub->domain;
  step_plan *plan = &sub->plan;
  field_job job = {(double)step * domain->unit.time, all,
                   .force = plan->force_field >= 0 && (all || force_changes(domain)),
                   .sponges = all && sub->mesh.has_places};
  FOR_EACH_BOUNDARY (b, domain)
    job.sponges |= sponge_changes(b);
  if (all)
    sub->fields =
        arena_alloc(&sub->memory, (size_t)buffer_size(plan, MESH_FIELDS), plan_value_size(plan));
  if (!sub->fields) return OUT_OF_MEMORY(error);
  /* A held mass flux needs the plan's acceleration for itself. */
  if (job.force && !domain->problem.mass_flux.held) {
    double force[3];
    job.force_is_uniform = uniform_force(domain, step, force);
    for (int a = 0; a < 3; a++)
      plan->acceleration[a] = job.force_is_uniform ? force[a] : 0;
    job.force = !job.force_is_uniform || sub->has_force_fields;
  }
  if (job.force) sub->has_force_fields = !job.force_is_uniform;
  if (job.force || job.sponges)
    TRY(for_each_index(sub, sub->mesh.layout.cells, fill_cell, &job, error));
  if (job.force) TRY(send_fields(sub, plan->force_field, 3, error));
  return job.sponges
             ? send_fields(sub, first_place_array(plan), all ? AXIS_FIELDS : STATE_MOMENTS, error)
             : ICOSA_OK;
}
