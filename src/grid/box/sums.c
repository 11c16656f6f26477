/* Lays the sums of the statistics out over the ranks. */
#include "backend/host.h"
#include "base/error.h"
#include "grid/box/subdomain.h"

icosa_status box_begin_sums(const flow_view *view, const bool averaged[3], int width, arena *memory,
                            flow_sums *s, icosa_error *error) {
  const box_subdomain *sub = box_of(view->source);
  *s = (flow_sums){.reports = true, .request.width = width};
  for (int a = 0; a < 3; a++) {
    const grid_axis *whole = &axes_of(view->domain->grid)[a], *part = &sub->plan.axis[a].grid;
    const box_nodes own = axis_box_nodes(part);
    const int nodes = s->request.nodes[a] = own.to - own.from;
    s->request.first[a] = own.from;
    s->request.rows[a] = averaged[a] ? 1 : nodes;
    s->table.to[a] = averaged[a] ? 1 : view->domain->grid->nodes[a];
    s->held.from[a] = averaged[a] ? 0 : own.first;
    s->held.to[a] = s->held.from[a] + s->request.rows[a];
    s->shared |= averaged[a] && sub->split.parts[a] > 1;
    s->reports &= !averaged[a] || part->first_node == 0;
    double *share = ARENA_NEW(memory, double, nodes);
    if (!share) return OUT_OF_MEMORY(error);
    for (int node = 0; node < nodes; node++)
      share[node] = averaged[a] ? axis_node_share(whole, part->first_node + own.from + node) : 1;
    s->request.share[a] = share;
  }
  s->request.sums = ARENA_NEW(memory, double, count_nodes(&s->held) * width);
  if (!s->request.sums) return OUT_OF_MEMORY(error);
  /* A device without room for the sums leaves them to the host, which only takes longer. */
  s->in_backend =
      sub->engine->ops->begin_sums(sub->engine, &s->request, &(icosa_error){0}) == ICOSA_OK;
  return ICOSA_OK;
}

icosa_status box_add_sample(const flow_view *view, const flow_sums *sums, icosa_error *error) {
  backend *engine = box_of(view->source)->engine;
  return (sums->in_backend ? engine->ops->add_sample : host_add_sample)(engine, &sums->request,
                                                                        error);
}
