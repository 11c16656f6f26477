/* The readers of text, tables and cases, on files as people save them and on mutated ones. */
#include "base/csv.h"
#include "base/error.h"
#include "base/text.h"
#include "geometry/repair.h"
#include "geometry/solid.h"
#include "suites.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BYTES(text)                                                                                \
  { text, sizeof(text) - 1 }

typedef struct {
  const char *bytes;
  size_t size;
} sample;

static icosa_status read_column(sample file, const char *name, arena *memory, csv_table *table,
                                double **numbers, icosa_error *error) {
  char *text;
  int column;
  icosa_status status = text_decode(file.bytes, file.size, memory, &text, error);
  if (status == ICOSA_OK) status = csv_parse(text, memory, table, error);
  if (status == ICOSA_OK) status = csv_find(table, name, &column, error);
  return status == ICOSA_OK ? csv_numbers(table, column, memory, numbers, error) : status;
}

static const struct {
  const char *name;
  sample file;
} same_tables[] = {
    {"plain", BYTES("t,y\n0,1.5\n1,-2e-3\n")},
    {"a row of units and an empty cell", BYTES("y,t\n[m],-\n1.5,\n-2e-3,1\n")},
    {"UTF-8 with a mark and CRLF", BYTES("\xef\xbb\xbft,y\r\n0,1.5\r\n1,-2e-3")},
    {"old Mac line ends and a Fortran exponent", BYTES("t,y\r0,1.5\r1,-2D-3\r")},
    {"Windows-1252 with a title and decimal commas",
     BYTES("Messung \xfc"
           "ber 20\xb0, Lauf 3\n\nT;Y\n0;1,5\n;\n1;-0,002\n")},
    {"Excel with a typographic minus", BYTES("sep=;\n\"t\";\"y\";\n\"0\";\"1,5\";\n1; \xe2\x88\x92"
                                             "0,002;\n")},
    {"quoted decimal commas", BYTES("t,y\n0,\"1,5\"\n1,\"-0,002\"\n")},
    {"gnuplot", BYTES("# made by a script\n# t   y\n 0   1.5\n# a remark\n 1  -0.002\n")},
    {"UTF-16 with a mark", BYTES("\xff\xfet\0\t\0y\0\n\0"
                                 "0\0\t\0"
                                 "1\0.\0"
                                 "5\0\n\0"
                                 "1\0\t\0-\0"
                                 "2\0e\0-\0"
                                 "3\0")},
    {"UTF-16 without a mark", BYTES("\0t\0,\0y\0\n\0"
                                    "0\0,\0"
                                    "1\0.\0"
                                    "5\0\n\0"
                                    "1\0,\0-\0"
                                    "2\0e\0-\0"
                                    "3")}};

TABLE_TEST(tables_read_alike_however_they_were_saved, same_tables) {
  arena memory = {0};
  csv_table table = {0};
  double *y = NULL;
  MUST(read_column(row->file, "y", &memory, &table, &y, &error));
  ck_assert_int_eq(table.rows, 2);
  ck_assert(y && y[0] == 1.5 && y[1] == -0.002);
  arena_free(&memory);
}

static const struct {
  const char *name;
  sample file;
  const char *cause;
} unclear_tables[] = {
    {"commas as both marks", BYTES("t,y\n0,1,5\n"), "decimal commas need semicolons"},
    {"mixed decimal marks", BYTES("t;y\n0;1.234\n1;0,5\n"), "one decimal mark"},
    {"text among numbers", BYTES("t,y\n0,1\n1,n/a\n"), "line 3, column 'y': 'n/a'"},
    {"a spreadsheet's error", BYTES("y,t\n#DIV/0!,0\n1,2\n"), "line 2, column 'y': '#DIV/0!'"},
    {"a repeated name", BYTES("t,y,y\n0,1,2\n"), "2 columns are named"},
    {"no header", BYTES("0,1\n1,2\n"), "no column names"},
    {"no rows", BYTES("t,y\n"), "no row"},
    {"a zip archive", BYTES("PK\3\4\0\0"), "not text"}};

TABLE_TEST(unclear_tables_are_refused_with_the_cause, unclear_tables) {
  arena memory = {0};
  csv_table table;
  double *y;
  icosa_error error;
  ck_assert_int_eq(read_column(row->file, "y", &memory, &table, &y, &error), ICOSA_BAD_INPUT);
  ck_assert_msg(strstr(error.message, row->cause), "%s", error.message);
  arena_free(&memory);
}

START_TEST(any_number_survives_any_dialect) {
  uint64_t seed = 5;
  for (int trial = 0; trial < 500; trial++) {
    const double number = (random_unit(&seed) - 0.5) * pow(10, 60 * random_unit(&seed) - 30);
    const char separator = ",;\t|"[random_bits(&seed) % 4],
               *end = (const char *[]){"\n", "\r\n", "\n\n"}[random_bits(&seed) % 3];
    char text[128];
    const int size =
        snprintf(text, sizeof text, "t%cY%s7%c%.17g%s", separator, end, separator, number, end);
    if (separator != ',' && trial % 2 && strchr(text, '.')) *strchr(text, '.') = ',';
    arena memory = {0};
    csv_table table;
    double *y = NULL;
    MUST(read_column((sample){text, (size_t)size}, "y", &memory, &table, &y, &error));
    ck_assert(y && y[0] == number);
    arena_free(&memory);
  }
}
END_TEST

static size_t mutate(char *text, size_t size, uint64_t *seed) {
  static const char telling[] = "0123456789-+e.,;{}\"'\n=#\xff";
  for (uint64_t edits = 1 + random_bits(seed) % 3; edits-- > 0 && size > 1;) {
    const size_t at = random_bits(seed) % size, choice = random_bits(seed) % 4;
    if (choice == 0) memmove(text + at, text + at + 1, --size - at);
    if (choice == 1) memmove(text + at + 1, text + at, size++ - at);
    if (choice != 0) text[at] = telling[random_bits(seed) % sizeof telling];
  }
  return size;
}

static icosa_status review_case(const char *path, icosa_error *error) {
  icosa_case *loaded;
  icosa_review review;
  icosa_status status = icosa_case_load(path, 0, NULL, &loaded, error);
  if (status == ICOSA_OK)
    status = icosa_check(icosa_case_setup(loaded), &(icosa_options){.backend = ICOSA_CPU}, &review,
                         error);
  icosa_case_free(loaded);
  return status;
}

static icosa_status read_shape(const char *path, icosa_shape shape, icosa_error *error) {
  arena memory = {0};
  solid_shape solid;
  double distance = 0;
  const icosa_body body = {.shape = shape, .file = path};
  icosa_status status =
      solid_create(&body, 3, &(bounds){{{-2, -2, -2}}, {{2, 2, 2}}}, &memory, &solid, error);
  if (status == ICOSA_OK)
    status = solid_distance(&solid, (vector){{0.2, 0.2, 0.2}}, 1, &distance, error);
  ck_assert(!isnan(distance));
  arena_free(&memory);
  return status;
}

static icosa_status read_stl(const char *path, icosa_error *error) {
  return read_shape(path, ICOSA_STL, error);
}
static icosa_status read_outline(const char *path, icosa_error *error) {
  return read_shape(path, ICOSA_OUTLINE, error);
}
static icosa_status read_set(const char *path, icosa_error *error) {
  return icosa_set_load(path, &(icosa_set){0}, error);
}

static icosa_status read_mesh(const char *path, icosa_error *error) {
  const icosa_mesh_boundary all = {.boundary.type = ICOSA_WALL, .curved = true};
  const icosa_problem problem = {"D2Q9",
                                 1,
                                 .fluid = {.sound_speed = 1, .kinematic_viscosity = 1},
                                 .time = {.cfl = 1, .steps = 1},
                                 .scheme.manual = true,
                                 .mesh = {path, .boundary_count = 1, .boundaries = &all}};
  icosa_solver *solver = NULL;
  const icosa_status status = icosa_solver_create(
      &problem, &(icosa_options){.backend = ICOSA_CPU, .threads = 1}, &solver, error);
  icosa_solver_destroy(solver);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

#define FACET(a, b, c)                                                                             \
  "facet normal 0 0 0 outer loop vertex " a " vertex " b " vertex " c " endloop endfacet\n"

static const struct {
  const char *name;
  icosa_status (*read)(const char *path, icosa_error *error);
  const char *text;
} readers[] = {
    {"velocity set", read_set, "w,x,y\n0.25,1,1\n0.25,-1,-1\n0.25,1,-1\n0.25,-1,1\n"},
    {"case", review_case,
     "local s={from=0,to=1,cells=param('n',2)} local w={type='wall',velocity={1,0}}\n"
     "return "
     "{velocity_set='D2Q9',grid={order=2,x=s,y={edges={0,0.5,1}}},fluid={sound_speed=1,kinematic_"
     "viscosity=0.1},"
     "time={cfl=1,steps=2},boundaries={y_min=w,y_max={type='inflow',state={u=0.1}}},initial="
     "function(x,y) return {u=x} end,"
     "output={probes={{name='a',at={0,0}}},pictures={{field='mach',range={0,1}}},statistics={every="
     "1,average={'x'}}}}"},
    {"STL file", read_stl,
     "solid t\n" FACET("0 0 0", "0 1 0", "1 0 0") FACET("0 0 0", "1 0 0", "0 0 1")
         FACET("0 0 0", "0 0 1", "0 1 0") FACET("1 0 0", "0 1 0", "0 0 1") "endsolid t\n"},
    {"outline", read_outline, "wing\n3. 3.\n\n0 0\n0.3 0.4\n1 0\n\n0 0\n0.3 -0.3\n1 0\n"},
    {"Gmsh 2.2", read_mesh,
     "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 \"a\"\n$EndPhysicalNames\n"
     "$Nodes\n9\n1 0 0 0\n2 2 0 0\n3 2 2 0\n4 0 2 0\n5 1 0.1 0\n6 2 1 0\n7 1 2 0\n8 0 1 0\n9 1 1 "
     "0\n$EndNodes\n"
     "$Elements\n2\n1 8 2 1 1 1 2 5\n2 10 2 2 1 1 2 3 4 5 6 7 8 9\n$EndElements\n"},
    {"Gmsh 4.1", read_mesh,
     "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 1 0 0\n1 0 0 0 1 1 0 1 7 0\n$EndEntities\n"
     "$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
     "$Elements\n2 2 1 2\n1 1 1 1\n1 1 2\n2 1 3 1\n2 1 2 3 4\n$EndElements\n"
     "$Periodic\n1\n1 2 4\n0\n2\n2 1\n3 4\n$EndPeriodic\n"},
    {"SU2", read_mesh,
     "NDIME= 2\nNELEM= 2\n9 0 1 2 3 0\n5 1 4 2 1\nNPOIN= 5\n0 0\n1 0\n1 1\n0 1\n2 0.5\n"
     "NMARK= 1\nMARKER_TAG= a\nMARKER_ELEMS= 1\n3 0 1\n"}};

/* ICOSA_FUZZ_TRIALS makes it longer. The sanitizers see what a status cannot. */
TABLE_TEST(mutated_files_are_read_or_refused, readers) {
  const char *asked = getenv("ICOSA_FUZZ_TRIALS");
  char path[] = "/tmp/icosa-fuzz-XXXXXX", text[1024];
  const int file = mkstemp(path);
  int outcomes[ICOSA_DIVERGED + 1] = {0};
  uint64_t seed = 11;
  for (long trial = 0; trial < (asked ? strtol(asked, NULL, 10) : 1500); trial++) {
    const size_t whole = (size_t)snprintf(text, sizeof text, "%s", row->text),
                 size = trial ? mutate(text, whole, &seed) : whole;
    ck_assert(ftruncate(file, 0) == 0 && pwrite(file, text, size, 0) == (ssize_t)size);
    icosa_error error = {0};
    const icosa_status status = row->read(path, &error);
    ck_assert_msg(status == ICOSA_OK || (trial > 0 && status == ICOSA_BAD_INPUT &&
                                         strstr(error.message, "icosa-fuzz")),
                  "%s", error.message);
    outcomes[status]++;
  }
  close(file);
  unlink(path);
  ck_assert(outcomes[ICOSA_OK] > 1 && outcomes[ICOSA_BAD_INPUT] > 1);
}

START_TEST(a_box_of_triangles_has_the_distances_of_a_box) {
  uint64_t seed = 3;
  for (int trial = 0; trial < 50; trial++) {
    float half[3];
    triangle faces[12];
    for (int a = 0; a < 3; a++)
      half[a] = (float)(0.1 + random_unit(&seed));
    for (int i = 0; i < 12; i++) {
      const int a = i / 4, b = (a + 1) % 3, c = (a + 2) % 3, turned = (int)(random_bits(&seed) % 2);
      for (int k = 0; k < 3; k++) {
        float *corner = faces[i].corner[turned ? 2 - k : k];
        corner[a] = i & 2 ? half[a] : -half[a];
        corner[b] = k == 2 || (k == 1 && i % 2) ? half[b] : -half[b];
        corner[c] = k == 2 || (k == 1 && i % 2 == 0) ? half[c] : -half[c];
      }
    }
    arena memory = {0};
    triangle_mesh m;
    triangle_list list = {faces, .count = 12};
    MUST(repair_triangles(&list, NULL, &(double){0}, &error));
    MUST(triangle_mesh_create(&list, &memory, &m, &error));
    for (int i = 0; i < 100; i++) {
      vector p;
      double outside2 = 0, inside = -INFINITY;
      for (int a = 0; a < 3; a++) {
        p.at[a] = 3 * random_unit(&seed) - 1.5;
        inside = fmax(inside, fabs(p.at[a]) - half[a]);
        outside2 += pow(fmax(0, fabs(p.at[a]) - half[a]), 2);
      }
      ASSERT_NEAR(triangle_mesh_distance(&m, p, 9), inside < 0 ? inside : sqrt(outside2), 1e-12);
    }
    arena_free(&memory);
  }
}
END_TEST

void add_reader_tests(Suite *suite) {
  ADD_TABLE(suite, tables_read_alike_however_they_were_saved, same_tables);
  ADD_TABLE(suite, unclear_tables_are_refused_with_the_cause, unclear_tables);
  ADD_TEST(suite, any_number_survives_any_dialect);
  ADD_TEST(suite, a_box_of_triangles_has_the_distances_of_a_box);
  ADD_TABLE(suite, mutated_files_are_read_or_refused, readers);
}
