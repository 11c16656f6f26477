#include "fitting/cells.h"
#include "problem/require.h"

typedef struct {
  GHashTable *numbers; /* by position */
  GString *nodes, *elements;
  int count; /* of elements */
} mesh_writer;

static guint hash_position(gconstpointer key) {
  const vector2 *p = key;
  uint64_t state =
      bits_of(p->x + 0.0) * 31 + bits_of(p->y + 0.0); /* adding 0 takes the sign off -0 */
  return (guint)random_bits(&state);
}

static gboolean is_same_position(gconstpointer a, gconstpointer b) {
  return point_distance(*(const vector2 *)a, *(const vector2 *)b) == 0;
}

static guint number_of(mesh_writer *w, vector2 *p) {
  guint number = GPOINTER_TO_UINT(g_hash_table_lookup(w->numbers, p));
  if (number) return number;
  number = g_hash_table_size(w->numbers) + 1;
  g_hash_table_insert(w->numbers, p, GUINT_TO_POINTER(number));
  g_string_append_printf(w->nodes, "%u %.17g %.17g 0\n", number, p->x, p->y);
  return number;
}

static void add_element(mesh_writer *w, int type, int group, vector2 *nodes, const int *order,
                        int count) {
  g_string_append_printf(w->elements, "%d %d 2 %d %d", ++w->count, type, group, group);
  for (int i = 0; i < count; i++)
    g_string_append_printf(w->elements, " %u", number_of(w, &nodes[order ? order[i] : i]));
  g_string_append_c(w->elements, '\n');
}

void write_mesh(const fitted_cells *made, GString *text) {
  enum { CURVED_LINE = 8, CURVED_QUADRILATERAL = 10 };
  g_autoptr(GHashTable) numbers = g_hash_table_new(hash_position, is_same_position);
  g_autoptr(GString) nodes = g_string_new(""), elements = g_string_new("");
  mesh_writer w = {numbers, nodes, elements, 0};
  FOR_EACH_IN (made->edges, curved_edge, edge)
    add_element(&w, CURVED_LINE, edge->group, edge->at, (int[]){0, 2, 1}, 3);
  FOR_EACH_IN (made->cells, quad, cell)
    add_element(&w, CURVED_QUADRILATERAL, 1, cell->node, NULL, QUAD_NODES);
  g_string_append_printf(text, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n%d\n",
                         SIDES_IN_PLANE);
  for (int i = 0; i < SIDES_IN_PLANE; i++)
    g_string_append_printf(text, "1 %d \"%s\"\n", group_of_side(i / 2, i % 2),
                           side_name(i / 2, i % 2));
  g_string_append_printf(
      text, "$EndPhysicalNames\n$Nodes\n%u\n%s$EndNodes\n$Elements\n%d\n%s$EndElements\n",
      g_hash_table_size(numbers), nodes->str, w.count, elements->str);
}
