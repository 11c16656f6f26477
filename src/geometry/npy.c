/* NumPy's file format, in its versions 1 to 3: a magic string, a Python dict as text, and the
 * values. */
#include "base/error.h"
#include "geometry/voxels.h"

#include <glib.h>
#include <string.h>

typedef struct {
  int size;        /* of a value */
  int sign_byte;   /* of a floating-point value, or -1 */
  bool is_fortran; /* the first index runs fastest */
} npy_layout;

/* The pattern's first group, or NULL. */
static char *find_in(const char *header, const char *pattern) {
  g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
  g_autoptr(GMatchInfo) match = NULL;
  return g_regex_match(regex, header, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

static icosa_status parse_header(const char *header, voxel_array *voxels, npy_layout *layout,
                                 icosa_error *error) {
  g_autofree char *type = find_in(header, "'descr':\\s*'([<>|=][biuf][1248])'"),
                  *fortran = find_in(header, "'fortran_order':\\s*(True)"),
                  *shape = find_in(header, "'shape':\\s*\\(((\\d+L?,\\s*){1,2}\\d+L?),?\\s*\\)");
  if (!type)
    return BAD_INPUT(error, "its values must be booleans, integers or floating-point numbers");
  if (!shape) return BAD_INPUT(error, "its array must have two or three dimensions");
  const int size = type[2] - '0';
  *layout = (npy_layout){size, type[1] != 'f' ? -1 : type[0] == '>' ? 0 : size - 1, fortran};
  g_auto(GStrv) lengths = g_strsplit(shape, ",", 0);
  *voxels = (voxel_array){(int)g_strv_length(lengths), .counts = {1, 1, 1}};
  double all = 1;
  for (int a = 0; a < voxels->dimensions; a++) {
    const double length = g_ascii_strtod(lengths[voxels->dimensions - 1 - a], NULL);
    all *= length, voxels->counts[a] = (int)fmin(length, ICOSA_MAX_VOXELS);
  }
  return all >= 1 && all <= ICOSA_MAX_VOXELS
             ? ICOSA_OK
             : BAD_INPUT(error, "it has %.0f voxels, and must have from 1 to %d", all,
                         ICOSA_MAX_VOXELS);
}

static void read_values(const uint8_t *values, const npy_layout *layout, const int n[3],
                        uint8_t *is_solid) {
  for (int64_t i = 0; i < (int64_t)n[0] * n[1] * n[2]; i++, values += layout->size) {
    bool any = false;
    for (int byte = 0; byte < layout->size; byte++)
      any |= values[byte] & (byte == layout->sign_byte ? 0x7f : 0xff);
    is_solid[layout->is_fortran ? (i % n[2] * n[1] + i / n[2] % n[1]) * n[0] + i / n[2] / n[1]
                                : i] = any;
  }
}

icosa_status npy_read(const char *path, arena *memory, voxel_array *voxels, icosa_error *error) {
  static const char magic[] = "\x93NUMPY";
  g_autoptr(GError) failure = NULL;
  g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, &failure);
  if (!file) return BAD_INPUT(error, "%s", failure->message);
  const uint8_t *bytes = (const uint8_t *)g_mapped_file_get_contents(file);
  const size_t size = g_mapped_file_get_length(file);
  if (size < 12 || memcmp(bytes, magic, strlen(magic)) != 0)
    return BAD_INPUT(error, "it is not a .npy file; write it with numpy.save");
  const size_t start = bytes[6] == 1 ? 10 : 12;
  size_t length = 0;
  for (size_t i = start; i-- > 8;)
    length = length << 8 | bytes[i];
  if (start + length > size) return BAD_INPUT(error, "it is cut short");
  g_autofree char *header = g_strndup((const char *)bytes + start, length);
  npy_layout layout;
  TRY(parse_header(header, voxels, &layout, error));
  const size_t count =
      (size_t)voxels->counts[0] * (size_t)voxels->counts[1] * (size_t)voxels->counts[2];
  if (start + length + count * (size_t)layout.size > size)
    return BAD_INPUT(error, "it is cut short");
  uint8_t *is_solid = ARENA_NEW(memory, uint8_t, count);
  if (!is_solid) return OUT_OF_MEMORY(error);
  read_values(bytes + start + length, &layout, voxels->counts, is_solid);
  voxels->is_solid = is_solid;
  return ICOSA_OK;
}
