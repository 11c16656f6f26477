/* Passes the calls of subdomain.h and view.h on to the kind of grid. */
#include "base/error.h"
#include "grid/kinds.h"

static const subdomain_ops *ops_for(const flow_domain *domain) {
  return domain->grid->mesh ? &mesh_subdomain_ops : &box_subdomain_ops;
}

icosa_status subdomain_estimate(flow_domain *domain, const icosa_output *output,
                                const icosa_options *options, icosa_error *error) {
  return ops_for(domain)->estimate(domain, output, options, error);
}

icosa_status subdomain_create(const flow_domain *domain, const backend_kind *kind,
                              const icosa_options *options, subdomain **created,
                              icosa_error *error) {
  return ops_for(domain)->create(domain, kind, options, created, error);
}

void subdomain_destroy(subdomain *sub) {
  if (sub) sub->ops->destroy(sub);
}

icosa_status subdomain_prepare(subdomain *sub, int64_t first_step, int64_t *steps,
                               icosa_error *error) {
  return sub->ops->prepare(sub, first_step, steps, error);
}

icosa_status subdomain_set_step(subdomain *sub, int64_t step, icosa_error *error) {
  return sub->ops->set_step(sub, step, error);
}

icosa_status subdomain_update_subgrid(subdomain *sub, icosa_error *error) {
  return sub->ops->update_subgrid(sub, error);
}

icosa_status subdomain_find_invalid(subdomain *sub, int64_t *count, double position[3],
                                    icosa_error *error) {
  return sub->ops->find_invalid(sub, count, position, error);
}

kept_array subdomain_array(const subdomain *sub, kept_kind kind, int boundary) {
  return sub->ops->array(sub, kind, boundary);
}

icosa_status subdomain_copy_layer(subdomain *sub, const kept_array *array, void *values,
                                  copy_direction direction, icosa_error *error) {
  return sub->ops->copy_layer(sub, array, values, direction, error);
}

size_t subdomain_layer_bytes(const subdomain *sub) { return sub->ops->layer_bytes(sub); }

icosa_status view_at_points(const flow_view *view, int count, const double (*points)[3],
                            double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  if (count <= 0) return count ? BAD_INPUT(error, "cannot probe %d points", count) : ICOSA_OK;
  return view->source->ops->at_points(view, count, points, values, error);
}

icosa_status view_on_lattice(const flow_view *view, const int count[3],
                             const double *const coordinates[3], icosa_quantity quantity,
                             double *values, icosa_error *error) {
  return view->source->ops->on_lattice(view, count, coordinates, quantity, values, error);
}

icosa_status view_boundary_loads(const flow_view *view, int boundary, surface_sums *sums,
                                 icosa_error *error) {
  return view->source->ops->boundary_loads(view, boundary, sums, error);
}

icosa_status view_wall_points(const flow_view *view, int boundary, arena *memory,
                              icosa_surface_point **points, int64_t *count, icosa_error *error) {
  return view->source->ops->wall_points(view, boundary, memory, points, count, error);
}

icosa_status view_begin_sums(const flow_view *view, const bool averaged[3], int width,
                             arena *memory, flow_sums *sums, icosa_error *error) {
  return view->source->ops->begin_sums(view, averaged, width, memory, sums, error);
}

icosa_status view_add_sample(const flow_view *view, const flow_sums *sums, icosa_error *error) {
  return view->source->ops->add_sample(view, sums, error);
}

icosa_status view_whole_fields(const flow_view *view, const field_request *request,
                               icosa_error *error) {
  for (int q = 0; q < request->count; q++)
    if (!icosa_quantity_name(request->quantities[q]))
      return BAD_INPUT(error, "there is no quantity %d", request->quantities[q]);
  if (request->count < 1 || (unsigned)request->sampling > ICOSA_EQUALLY_SPACED)
    return BAD_INPUT(error, "cannot read %d quantities with the sampling %d", request->count,
                     (int)request->sampling);
  return view->source->ops->whole_fields(view, request, error);
}

icosa_status view_copy_sums(const flow_view *view, const flow_sums *sums, copy_direction direction,
                            icosa_error *error) {
  backend *engine = view->source->engine;
  return sums->in_backend ? engine->ops->copy_sums(engine, &sums->request, direction, error)
                          : ICOSA_OK;
}
