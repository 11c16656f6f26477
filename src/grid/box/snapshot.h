/* A copy of this rank's flow that another thread can read while the solver goes on. */
#pragma once

#include "grid/box/subdomain.h"

/* It holds either the moments or the arrays that the back end has derived. */
struct flow_snapshot {
  arena memory;
  flow_block block;
  array_request request;
  void *arrays;    /* one after another, or NULL */
  backend *sender; /* set while they are still on their way */
};

/* Takes the moments. With several ranks the block includes the next rank's first cell. With
 * `closing`, the last rank along a periodic axis includes the first rank's. */
icosa_status snapshot_take(box_subdomain *sub, bool closing, flow_snapshot *snapshot,
                           icosa_error *error);
