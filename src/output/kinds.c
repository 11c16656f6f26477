#include "base/error.h"
#include "base/numbers.h"
#include "output/output.h"

static const output_kind *const KINDS[] = {&diagnostics_output, &forces_output, &surface_output,
                                           &wall_output,        &probe_output,  &spectrum_output,
                                           &statistics_output,  &fields_output, &picture_output};

icosa_status list_outputs(const flow_domain *domain, const icosa_output *wanted, const folder *out,
                          arena *memory, output_list *list, icosa_error *error) {
  int count = 0;
  for (int k = 0; k < COUNT_OF(KINDS); k++)
    for (int number = 0; KINDS[k]->find(domain, number, &(output){KINDS[k], .wanted = wanted});
         number++)
      count++;
  *list = (output_list){ARENA_NEW(memory, output, count), 0};
  if (!list->items) return OUT_OF_MEMORY(error);
  for (int k = 0; k < COUNT_OF(KINDS); k++) {
    output o = {KINDS[k], out, wanted, arena_alloc(memory, KINDS[k]->state_size, 1), .name = ""};
    if (!o.state) return OUT_OF_MEMORY(error);
    for (int number = 0; KINDS[k]->find(domain, o.subject = number, &o); number++)
      list->items[list->count++] = o;
  }
  return ICOSA_OK;
}
