/* The diagnostics and the subgrid viscosity of a mesh on the host, in the precision of the file
 * that includes this. */
#pragma once

#include "backend/mesh_host.h"
#include "kernels/mesh/gradients.h"
#include "plan/model_setup.h"

#include <omp.h>

/* Adds the cell to `totals`, or without those sets its subgrid viscosity. */
INLINE void visit_cell(mesh_store *store, const model *m, int cell, double *totals,
                       const fluid_kind kind) {
  const step_plan *plan = store->head.plan;
  const mesh_layout *mesh = &plan->mesh->layout;
  real *moments = (real *)store->moments + omp_get_thread_num() * (MAX_MOMENTS * mesh->cell_stride);
  mesh_ops_of(&store->head)->read_cells(&store->head, cell, 1, moments, NULL);
  for (mesh_node at = {cell, 0, 0}; at.layer < mesh->layers; at.layer++)
    for (at.node = 0; at.node < mesh->nodes; at.node++) {
      const node_moments flow = {moments + layer_offset(mesh, 0, at.layer) + at.node,
                                 mesh->cell_stride};
      if (totals)
        add_node_totals(m, mesh, at, flow, totals, kind);
      else
        ((real *)store->buffers[MESH_FIELDS])[plan->eddy_field * mesh->array_stride +
                                              layer_offset(mesh, cell, at.layer) + at.node] =
            eddy_viscosity(plan->subgrid, mesh, at, flow, kind);
    }
}

static void visit_cells(mesh_store *store, bool sums) {
  const step_plan *plan = store->head.plan;
  const int64_t cells = plan->mesh->layout.cells;
  model m;
  set_up_model(plan, &m);
#pragma omp parallel for num_threads(plan->threads) schedule(static)
  for (int part = 0; part < MESH_SUM_PARTS; part++) {
    clear_totals(store->totals[part]);
    for (int cell = (int)(cells * part / MESH_SUM_PARTS);
         cell < cells * (part + 1) / MESH_SUM_PARTS; cell++)
      if (plan->dimensions == 3)
        visit_cell(store, &m, cell, sums ? store->totals[part] : NULL,
                   kind_of(3, plan->compressible));
      else
        visit_cell(store, &m, cell, sums ? store->totals[part] : NULL,
                   kind_of(2, plan->compressible));
  }
}

icosa_status MESH_MEASURE(backend *self, double totals[TOTALS], icosa_error *error) {
  (void)error;
  mesh_store *store = (mesh_store *)self;
  visit_cells(store, true);
  clear_totals(totals);
  for (int i = 0; i < MESH_SUM_PARTS * TOTALS; i++)
    add_to_total(totals, i % TOTALS, store->totals[i / TOTALS][i % TOTALS]);
  return ICOSA_OK;
}

icosa_status MESH_SUBGRID(backend *self, icosa_error *error) {
  (void)error;
  visit_cells((mesh_store *)self, false);
  return ICOSA_OK;
}
