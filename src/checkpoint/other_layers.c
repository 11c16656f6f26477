#include "checkpoint/other_layers.h"

#include "base/numbers.h"

#include <string.h>

/* Node i of the run's part is node `shift + i` of the stored array, or the nearest from `low` to
 * `high`. */
typedef struct {
  int shift, low, high;
} node_map;

static int stored_node(const node_map *map, int node) {
  return max_int(map->low, min_int(map->high, map->shift + node));
}

void get_box_part(archive *file, const char *name, const kept_array *array, const flow_grid *grid,
                  const int stored_cells[3][2], void *values, void *spare) {
  const array_part *own = &array->part;
  const int stride = grid->cell.stride;
  array_part stored = *own;
  node_map maps[3];
  for (int i = 0; i < 3; i++) {
    const int a = array->axes[i];
    maps[i] = (node_map){own->first[i], own->first[i], own->first[i] + own->count[i] - 1};
    if (a == NO_AXIS || grid->periodic[a]) continue;
    const int before = stored_cells[a][0] * stride;
    maps[i] = (node_map){own->first[i] - grid->layer_cells[a][0] * stride + before, before,
                         before + grid->nodes[a] - 1};
    stored.all[i] = before + grid->nodes[a] + stored_cells[a][1] * stride;
    stored.first[i] = stored_node(&maps[i], 0);
    stored.count[i] = stored_node(&maps[i], own->count[i] - 1) + 1 - stored.first[i];
  }
  archive_get_part(file, name, &stored, spare);
  const int64_t size = own->single ? sizeof(float) : sizeof(double);
  const node_range nodes = {{0}, {own->count[0], own->count[1], own->count[2]}},
                   target = {{0}, {own->pitch, own->count[1], own->count[2]}},
                   source = {{0}, {own->pitch, stored.count[1], stored.count[2]}};
  FOR_EACH_NODE (node, nodes) {
    int from[3];
    for (int i = 0; i < 3; i++)
      from[i] = stored_node(&maps[i], node[i]) - stored.first[i];
    memcpy((char *)values + size * range_index(&target, node[0], node[1], node[2]),
           (char *)spare + size * range_index(&source, from[0], from[1], from[2]), (size_t)size);
  }
}
