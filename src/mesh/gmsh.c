/* Reads Gmsh's formats 2.2 and 4.1, as text or binary. The chapter "Gmsh file formats" of its
 * manual describes them. */
#include "mesh/formats.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  int64_t tag;
  int index;
} tagged_node;

typedef struct {
  int curve, group;
} curve_group;

/* After a failure every read gives 0. */
typedef struct {
  const char *start, *at, *end;
  bool binary, failed, is_version_4;
  mesh_file *file;
  GArray *tags;   /* of tagged_node, sorted once the nodes are read */
  GArray *groups; /* of curve_group, in format 4.1 */
} reader;

static bool take_bytes(reader *r, void *value, size_t size) {
  r->failed |= (size_t)(r->end - r->at) < size;
  if (r->failed) return false;
  memcpy(value, r->at, size), r->at += size;
  return true;
}

static double text_number(reader *r) {
  char *end;
  const double value = r->failed ? 0 : strtod(r->at, &end);
  if (r->failed || end == r->at) return r->failed = true, 0;
  r->at = end;
  return value;
}

static int64_t text_whole(reader *r) {
  char *end;
  const int64_t value = r->failed ? 0 : strtoll(r->at, &end, 10);
  if (r->failed || end == r->at || !g_ascii_isspace(*end)) return r->failed = true, 0;
  r->at = end;
  return value;
}

static double read_number(reader *r) {
  double value = 0;
  return !r->binary ? text_number(r) : take_bytes(r, &value, sizeof value) ? value : 0;
}

static int read_int(reader *r) {
  int32_t value = 0;
  if (r->binary) take_bytes(r, &value, sizeof value);
  const int64_t found = r->binary ? value : text_whole(r);
  r->failed |= found > INT32_MAX || found <= INT32_MIN;
  return r->failed ? 0 : (int)found;
}

/* A count or a tag, which format 4.1 stores in eight bytes. */
static int64_t read_long(reader *r) {
  int64_t value = 0;
  if (!r->binary) return text_whole(r);
  if (!r->is_version_4) return read_int(r);
  return take_bytes(r, &value, sizeof value) ? value : 0;
}

/* No list is longer than the rest of the file. */
static int64_t as_count(reader *r, int64_t count) {
  r->failed |= count < 0 || count > r->end - r->at;
  return r->failed ? 0 : count;
}

static void skip_numbers(reader *r, int64_t count) {
  for (; count > 0 && !r->failed; count--)
    read_number(r);
}

static void skip_line(reader *r) {
  const char *end = memchr(r->at, '\n', (size_t)(r->end - r->at));
  r->at = end ? end + 1 : r->end;
}

/* Format 2.2 begins each section with a count in text, even in a binary file. */
static int64_t read_first_count(reader *r) {
  const int64_t count = as_count(r, text_whole(r));
  if (r->binary) skip_line(r);
  return count;
}

static icosa_status read_format(reader *r, icosa_error *error) {
  const double version = text_number(r);
  const bool binary = text_whole(r) != 0;
  const int64_t size = text_whole(r);
  if (r->failed) return ICOSA_OK;
  r->is_version_4 = version == 4.1, r->binary = binary;
  if (!r->is_version_4 && !(version >= 2 && version <= 2.2))
    return BAD_INPUT(error, "it has Gmsh's format %.1f; save it in format 2.2 or 4.1", version);
  skip_line(r);
  if (binary && (size != sizeof(double) || read_int(r) != 1))
    return BAD_INPUT(
        error,
        "its binary numbers are damaged, or those of another kind of machine; save it as text");
  return ICOSA_OK;
}

static icosa_status read_names(reader *r, icosa_error *error) {
  for (int64_t count = as_count(r, text_whole(r)); count > 0 && !r->failed; count--) {
    const int64_t dimension = text_whole(r), number = text_whole(r);
    const char *name = r->at;
    skip_line(r);
    if (dimension == 1)
      TRY(add_group_name(r->file, (int)number, name, (size_t)(r->at - name), error));
  }
  return ICOSA_OK;
}

static int by_curve(const void *a, const void *b) {
  const int x = ((const curve_group *)a)->curve, y = ((const curve_group *)b)->curve;
  return (x > y) - (x < y);
}

/* Only the groups of the curves matter, and those follow the points. */
static icosa_status read_entities(reader *r, icosa_error *error) {
  (void)error;
  int64_t counts[4];
  for (int dimension = 0; dimension < 4; dimension++)
    counts[dimension] = as_count(r, read_long(r));
  for (int64_t i = 0; i < counts[0] + counts[1] && !r->failed; i++) {
    const bool is_curve = i >= counts[0];
    const int tag = read_int(r);
    skip_numbers(r, is_curve ? 6 : 3);
    for (int64_t groups = as_count(r, read_long(r)); groups > 0 && !r->failed; groups--) {
      const curve_group pair = {tag, abs(read_int(r))};
      if (is_curve) g_array_append_val(r->groups, pair);
    }
    for (int64_t ends = is_curve ? as_count(r, read_long(r)) : 0; ends > 0 && !r->failed; ends--)
      read_int(r);
  }
  g_array_sort(r->groups, by_curve);
  return ICOSA_OK;
}

static void read_tag(reader *r) {
  const tagged_node node = {read_long(r), (int)r->tags->len};
  g_array_append_val(r->tags, node);
}

static void read_position(reader *r) {
  const double x = read_number(r), y = read_number(r);
  add_file_point(r->file, (vector2){x, y}, read_number(r));
}

static int by_tag(const void *a, const void *b) {
  const int64_t x = ((const tagged_node *)a)->tag, y = ((const tagged_node *)b)->tag;
  return (x > y) - (x < y);
}

static void read_nodes_2(reader *r, bool parametric) {
  for (int64_t count = read_first_count(r); count > 0 && !r->failed; count--) {
    read_tag(r), read_position(r);
    if (!parametric) continue;
    const int dimension = read_int(r);
    read_int(r);
    skip_numbers(r, dimension % 3);
  }
}

/* Both lists of format 4.1 begin with their blocks, their items, and the range of their tags. */
static int64_t read_block_count(reader *r) {
  const int64_t blocks = as_count(r, read_long(r));
  read_long(r), read_long(r), read_long(r);
  return blocks;
}

static void read_nodes_4(reader *r) {
  for (int64_t blocks = read_block_count(r); blocks > 0 && !r->failed; blocks--) {
    const int dimension = read_int(r);
    read_int(r);
    const bool parametric = read_int(r);
    const int64_t count = as_count(r, read_long(r));
    for (int64_t i = 0; i < count && !r->failed; i++)
      read_tag(r);
    for (int64_t i = 0; i < count && !r->failed; i++)
      read_position(r), skip_numbers(r, parametric ? dimension : 0);
  }
}

static icosa_status read_nodes(reader *r, icosa_error *error) {
  (void)error;
  if (r->is_version_4)
    read_nodes_4(r);
  else
    read_nodes_2(r, false);
  g_array_sort(r->tags, by_tag);
  return ICOSA_OK;
}

static icosa_status read_parametric_nodes(reader *r, icosa_error *error) {
  (void)error;
  read_nodes_2(r, true);
  g_array_sort(r->tags, by_tag);
  return ICOSA_OK;
}

static int find_node(const reader *r, int64_t tag) {
  const tagged_node *all = (const tagged_node *)(void *)r->tags->data;
  if (tag >= 1 && tag <= r->tags->len && all[tag - 1].tag == tag) return all[tag - 1].index;
  const tagged_node *found =
      r->tags->len ? bsearch(&(tagged_node){tag, 0}, all, r->tags->len, sizeof *all, by_tag) : NULL;
  return found ? found->index : NO_NODE;
}

typedef struct {
  int type, corners, nodes;
} element_kind;

static icosa_status find_kind(int type, element_kind *kind, icosa_error *error) {
  static const element_kind kinds[] = {{15, 1, 1}, {1, 2, 2}, {8, 2, 3},  {2, 3, 3},
                                       {9, 3, 6},  {3, 4, 4}, {16, 4, 8}, {10, 4, 9}};
  for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
    if (kinds[i].type == type) return *kind = kinds[i], ICOSA_OK;
  if ((type >= 4 && type <= 19) || (type >= 29 && type <= 33)) return refuse_volume_mesh(error);
  return BAD_INPUT(
      error,
      "it has elements of Gmsh's type %d, whose order is above 2 or unknown; mesh it with -order 2",
      type);
}

static void add_line(reader *r, file_line line) {
  const curve_group *all = (const curve_group *)(void *)r->groups->data;
  guint first = 0;
  if (!r->is_version_4 || !r->groups->len ||
      !g_array_binary_search(r->groups, &(curve_group){line.curve, 0}, by_curve, &first)) {
    g_array_append_val(r->file->lines, line);
    return;
  }
  while (first > 0 && all[first - 1].curve == line.curve)
    first--;
  for (; first < r->groups->len && all[first].curve == line.curve; first++)
    line.group = all[first].group, g_array_append_val(r->file->lines, line);
}

static icosa_status read_element(reader *r, element_kind kind, int group, int entity,
                                 icosa_error *error) {
  file_cell cell = {
      kind.corners,
      {NO_NODE, NO_NODE, NO_NODE, NO_NODE, NO_NODE, NO_NODE, NO_NODE, NO_NODE, NO_NODE}};
  for (int i = 0; i < kind.nodes; i++) {
    const int64_t tag = read_long(r);
    const int node = cell.node[i < kind.corners ? i : FIRST_MIDDLE + i - kind.corners] =
        find_node(r, tag);
    if (r->failed) return ICOSA_OK;
    if (node == NO_NODE && kind.corners > 1)
      return BAD_INPUT(error, "an element has the node %lld, which the file lacks", (long long)tag);
  }
  if (kind.corners == 2) add_line(r, (file_line){{cell.node[0], cell.node[1]}, group, entity});
  return kind.corners > 2 ? add_file_cell(r->file, &cell, error) : ICOSA_OK;
}

/* An element's first tag is its group, and the second its entity. */
static icosa_status read_tagged_element(reader *r, int type, int64_t tag_count,
                                        icosa_error *error) {
  element_kind kind;
  int tags[3] = {0};
  for (int64_t i = 0; i < tag_count && !r->failed; i++)
    tags[i < 2 ? i : 2] = abs(read_int(r));
  if (r->failed) return ICOSA_OK;
  TRY(find_kind(type, &kind, error));
  return read_element(r, kind, tags[0], tags[1], error);
}

/* In a binary file, a run of elements shares one head. */
static icosa_status read_elements_2(reader *r, icosa_error *error) {
  for (int64_t left = read_first_count(r); left > 0 && !r->failed;) {
    if (!r->binary) read_long(r);
    const int type = read_int(r);
    const int64_t run = r->binary ? as_count(r, read_int(r)) : 1, tags = as_count(r, read_int(r));
    for (int64_t i = 0; i < run && !r->failed; i++, left--) {
      if (r->binary) read_long(r);
      TRY(read_tagged_element(r, type, tags, error));
    }
  }
  return ICOSA_OK;
}

static icosa_status read_elements(reader *r, icosa_error *error) {
  if (!r->is_version_4) return read_elements_2(r, error);
  for (int64_t blocks = read_block_count(r); blocks > 0 && !r->failed; blocks--) {
    const int dimension = read_int(r), entity = read_int(r), type = read_int(r);
    const int64_t count = as_count(r, read_long(r));
    element_kind kind;
    if (r->failed) break;
    TRY(dimension == 3 ? refuse_volume_mesh(error) : find_kind(type, &kind, error));
    for (int64_t i = 0; i < count && !r->failed; i++) {
      read_long(r);
      TRY(read_element(r, kind, 0, entity, error));
    }
  }
  return ICOSA_OK;
}

/* The pairs of nodes of two curves give the translation between them, if there is one. */
static void read_periodic_link(reader *r) {
  const int dimension = read_int(r);
  read_int(r), read_int(r);
  const char *word = r->at + strspn(r->at, " \t\r\n");
  if (r->is_version_4) skip_numbers(r, as_count(r, read_long(r)));
  if (!r->is_version_4 && g_str_has_prefix(word, "Affine")) r->at = word, skip_line(r);
  vector2 period = {0, 0};
  bool turned = false;
  for (int64_t pairs = as_count(r, read_long(r)); pairs > 0 && !r->failed; pairs--) {
    const int copy = find_node(r, read_long(r)), original = find_node(r, read_long(r));
    if (copy == NO_NODE || original == NO_NODE) continue;
    const vector2 *points = (const vector2 *)(void *)r->file->points->data;
    const vector2 shift = point_minus(points[copy], points[original]);
    if (point_length(period) == 0) period = shift;
    turned |= point_distance(shift, period) > 1e-6 * point_length(period);
  }
  r->file->has_turned_period |= dimension == 1 && turned;
  if (dimension == 1 && !turned && point_length(period) > 0)
    g_array_append_val(r->file->periods, period);
}

/* Format 2.2 has this section in text, even in a binary file. */
static icosa_status read_periodic(reader *r, icosa_error *error) {
  (void)error;
  const bool binary = r->binary;
  r->binary &= r->is_version_4;
  for (int64_t links = as_count(r, read_long(r)); links > 0 && !r->failed; links--)
    read_periodic_link(r);
  r->binary = binary;
  return ICOSA_OK;
}

static icosa_status refuse_partitions(reader *r, icosa_error *error) {
  (void)r;
  return BAD_INPUT(error, "it is partitioned; save it whole, or in format 2.2");
}

static const struct {
  const char *name;
  icosa_status (*read)(reader *r, icosa_error *error);
} SECTIONS[] = {{"MeshFormat", read_format}, {"PhysicalNames", read_names},
                {"Entities", read_entities}, {"PartitionedEntities", refuse_partitions},
                {"Nodes", read_nodes},       {"ParametricNodes", read_parametric_nodes},
                {"Elements", read_elements}, {"Periodic", read_periodic}};

static int line_of(const reader *r) {
  int line = 1;
  for (const char *c = r->start; c < r->at; c++)
    line += *c == '\n';
  return line + (*r->at == '\n');
}

/* Sections that are not in the table are passed over. */
static icosa_status read_section(reader *r, icosa_error *error) {
  g_autofree char *name =
                      g_strndup(r->at + 1, MIN(64, strspn(r->at + 1, G_CSET_A_2_Z G_CSET_a_2_z))),
                  *closing = g_strconcat("$End", name, NULL);
  skip_line(r);
  for (size_t i = 0; i < G_N_ELEMENTS(SECTIONS); i++)
    if (strcmp(name, SECTIONS[i].name) == 0) TRY(SECTIONS[i].read(r, error));
  const char *end = memmem(r->at, (size_t)(r->end - r->at), closing, strlen(closing));
  if (!end) return BAD_INPUT(error, "it is truncated: its section $%s has no end", name);
  if (r->failed && r->binary) return BAD_INPUT(error, "its section $%s is damaged", name);
  if (r->failed)
    return BAD_INPUT(error, "its section $%s is damaged, near line %d", name, line_of(r));
  r->at = end + strlen(closing);
  return ICOSA_OK;
}

icosa_status gmsh_read(const char *bytes, size_t size, mesh_file *file, icosa_error *error) {
  g_autoptr(GArray) tags = g_array_new(false, false, sizeof(tagged_node));
  g_autoptr(GArray) groups = g_array_new(false, false, sizeof(curve_group));
  reader r = {bytes, bytes, bytes + size, .file = file, .tags = tags, .groups = groups};
  while ((r.at = memchr(r.at, '$', (size_t)(r.end - r.at))))
    TRY(read_section(&r, error));
  return ICOSA_OK;
}
