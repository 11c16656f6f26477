/* The readers of text, tables and cases, on files as people save them and on mutated ones. */
#include "base/csv.h"
#include "base/text.h"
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

static const sample same_tables[] = {
    BYTES("t,y\n0,1.5\n1,-2e-3\n"),
    BYTES("y,t\n[m],-\n1.5,\n-2e-3,1\n"),
    BYTES("\xef\xbb\xbft,y\r\n0,1.5\r\n1,-2e-3"),
    BYTES("t,y\r0,1.5\r1,-2D-3\r"),
    BYTES("Messung \xfc"
          "ber 20\xb0, Lauf 3\n\nT;Y\n0;1,5\n;\n1;-0,002\n"),
    BYTES("sep=;\n\"t\";\"y\";\n\"0\";\"1,5\";\n1; \xe2\x88\x92"
          "0,002;\n"),
    BYTES("t,y\n0,\"1,5\"\n1,\"-0,002\"\n"),
    BYTES("# made by a script\n# t   y\n 0   1.5\n# a remark\n 1  -0.002\n"),
    BYTES("\xff\xfet\0\t\0y\0\n\0"
          "0\0\t\0"
          "1\0.\0"
          "5\0\n\0"
          "1\0\t\0-\0"
          "2\0e\0-\0"
          "3\0"),
    BYTES("\0t\0,\0y\0\n\0"
          "0\0,\0"
          "1\0.\0"
          "5\0\n\0"
          "1\0,\0-\0"
          "2\0e\0-\0"
          "3")};

START_TEST(tables_read_alike_however_they_were_saved) {
  arena memory = {0};
  csv_table table = {0};
  double *y = NULL;
  MUST(read_column(same_tables[_i], "y", &memory, &table, &y, &error));
  ck_assert_int_eq(table.rows, 2);
  ck_assert(y && y[0] == 1.5 && y[1] == -0.002);
  arena_free(&memory);
}
END_TEST

static const struct {
  sample file;
  const char *cause;
} unclear_tables[] = {{BYTES("t,y\n0,1,5\n"), "decimal commas need semicolons"},
                      {BYTES("t;y\n0;1.234\n1;0,5\n"), "one decimal mark"},
                      {BYTES("t,y\n0,1\n1,n/a\n"), "line 3, column 'y': 'n/a'"},
                      {BYTES("y,t\n#DIV/0!,0\n1,2\n"), "line 2, column 'y': '#DIV/0!'"},
                      {BYTES("t,y,y\n0,1,2\n"), "2 columns are named"},
                      {BYTES("0,1\n1,2\n"), "no column names"},
                      {BYTES("t,y\n"), "no row"},
                      {BYTES("PK\3\4\0\0"), "not text"}};

START_TEST(unclear_tables_are_refused_with_the_cause) {
  arena memory = {0};
  csv_table table;
  double *y;
  icosa_error error;
  ck_assert_int_eq(read_column(unclear_tables[_i].file, "y", &memory, &table, &y, &error),
                   ICOSA_BAD_INPUT);
  ck_assert_msg(strstr(error.message, unclear_tables[_i].cause), "%s", error.message);
  arena_free(&memory);
}
END_TEST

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

static const char *const seeds[] = {
    "w,x,y\n0.25,1,1\n0.25,-1,-1\n0.25,1,-1\n0.25,-1,1\n",
    "local s={from=0,to=1,cells=param('n',2)} local w={type='wall',velocity={1,0}}\n"
    "return "
    "{velocity_set='D2Q9',grid={order=2,x=s,y={edges={0,0.5,1}}},fluid={sound_speed=1,kinematic_"
    "viscosity=0.1},"
    "time={cfl=1,steps=2},boundaries={y_min=w,y_max={type='inflow',state={u=0.1}}},initial="
    "function(x,y) return {u=x} end,"
    "output={probes={{name='a',at={0,0}}},pictures={{field='mach',range={0,1}}},statistics={every="
    "1,average={'x'}}}}"};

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

/* ICOSA_FUZZ_TRIALS makes it longer. The sanitizers see what a status cannot. */
START_TEST(mutated_files_are_read_or_refused) {
  const char *asked = getenv("ICOSA_FUZZ_TRIALS");
  char path[] = "/tmp/icosa-fuzz-XXXXXX", text[1024];
  const int file = mkstemp(path);
  int outcomes[ICOSA_DIVERGED + 1] = {0};
  uint64_t seed = 11;
  for (long trial = 0; trial < (asked ? strtol(asked, NULL, 10) : 1500); trial++) {
    const size_t whole = (size_t)snprintf(text, sizeof text, "%s", seeds[_i]),
                 size = trial ? mutate(text, whole, &seed) : whole;
    ck_assert(ftruncate(file, 0) == 0 && pwrite(file, text, size, 0) == (ssize_t)size);
    icosa_error error = {0};
    icosa_set set;
    const icosa_status status =
        _i == 0 ? icosa_set_load(path, &set, &error) : review_case(path, &error);
    ck_assert_msg(status == ICOSA_OK || (trial > 0 && status == ICOSA_BAD_INPUT &&
                                         strstr(error.message, "icosa-fuzz")),
                  "%s", error.message);
    outcomes[status]++;
  }
  close(file);
  unlink(path);
  ck_assert(outcomes[ICOSA_OK] > 1 && outcomes[ICOSA_BAD_INPUT] > 1);
}
END_TEST

void add_reader_tests(TCase *tests) {
  tcase_add_loop_test(tests, tables_read_alike_however_they_were_saved, 0, COUNT_OF(same_tables));
  tcase_add_loop_test(tests, unclear_tables_are_refused_with_the_cause, 0,
                      COUNT_OF(unclear_tables));
  tcase_add_test(tests, any_number_survives_any_dialect);
  tcase_add_loop_test(tests, mutated_files_are_read_or_refused, 0, COUNT_OF(seeds));
}
