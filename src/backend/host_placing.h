/* Places the bodies in host memory. Each file that includes this has one precision. */
#pragma once

#include "backend/host.h"
#include "base/trace.h"
#include "kernels/physics/placing.h"

void PLACE_BODIES(host_store *store, int64_t done) {
  const step_plan *plan = store->head.plan;
  const motion_layout *layout = &store->motion->layout;
  const motion_view view = {
      *layout,
      {(real)layout->period[0], (real)layout->period[1], (real)layout->period[2]},
      store->motion->values,
      (const real *)store->motion->poses + done * layout->bodies * POSE_SIZE};
  real *origin =
      (real *)store->origin + (plan->stepped_arrays + plan->body_field) * store->array_stride;
  trace_begin("placing the bodies");
#pragma omp parallel num_threads(plan->threads)
  for (int body = 0; body < layout->bodies; body++) {
    const real *from = view.poses + body * POSE_SIZE + POSE_FROM,
               *to = from + (POSE_TO - POSE_FROM);
#pragma omp for collapse(2) schedule(static, 4)
    for (int z = (int)from[2]; z < (int)to[2]; z++)
      for (int y = (int)from[1]; y < (int)to[1]; y++)
        for (int x = (int)from[0]; x < (int)to[0]; x++) {
          const node fields = node_at(origin + host_offset(store, x, y, z), store->array_stride);
          if (plan->dimensions == 3)
            place_node(&view, (int[]){x, y, z}, fields, 3);
          else
            place_node(&view, (int[]){x, y, z}, fields, 2);
        }
  }
  trace_end();
}
