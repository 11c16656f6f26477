/* Loads a case, and evaluates its functions in one Lua state per thread. */
#include "icosa/case.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "case/keys.h"
#include "case/maths.h"
#include "lattice/velocity_set.h"
#include "problem/choice.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { MAX_PARAMS = 256, MAX_RECORDED = 1024 };

/* One run of the case's code. */
typedef struct {
  icosa_case *owner;
  lua_sandbox sandbox;
  arena memory;
  icosa_setup setup;
  function_table functions;
  const char *recorded[MAX_RECORDED + 1], *recorded_set; /* by as_run */
  int recorded_count, recorded_order;
  bool has_record, files_copied, initial_copied;
  struct {
    double coarsening; /* 0 unless the record is of a study's run */
    int refine;
    int64_t steps;
  } study;
  const char *copies; /* the prefix of the record's copies of the case's files */
  scheme_choice
      picked; /* what the recorded run picked; its streaming is 0 if the record does not say */
} instance;

struct icosa_case {
  arena memory;
  icosa_setup setup;
  const char *params[MAX_PARAMS + 1];
  int param_count;
  instance *instances[ICOSA_MAX_THREADS];
};

static bool sets_name(const char *override, const char *name) {
  return strncasecmp(override, name, strlen(name)) == 0 && override[strlen(name)] == '=';
}

/* The value of the last override of `name`, in any letter case, or NULL. */
static const char *override_of(const instance *self, const char *name) {
  const icosa_setup *setup = &self->owner->setup;
  for (int i = setup->override_count; i-- > 0;)
    if (sets_name(setup->overrides[i], name)) return setup->overrides[i] + strlen(name) + 1;
  for (const char *const *override = self->recorded; *override; override++)
    if (sets_name(*override, name)) return *override + strlen(name) + 1;
  return NULL;
}

static void declare(instance *self, const char *name) {
  icosa_case *owner = self->owner;
  if (omp_get_thread_num() != 0) return; /* the first thread has seen them all */
  const int known = name_index(name, owner->params);
  if (known >= 0 && strcmp(owner->params[known], name) != 0)
    luaL_error(
        self->sandbox.lua,
        "the params '%s' and '%s' differ in letter case alone, which --set ignores; rename one",
        owner->params[known], name);
  if (known >= 0) return;
  const char *copy = owner->param_count < MAX_PARAMS ? arena_copy_text(&owner->memory, name) : NULL;
  if (!copy) luaL_error(self->sandbox.lua, "more than the limit of %d params", MAX_PARAMS);
  owner->params[owner->param_count++] = copy;
}

static int param(lua_State *lua) {
  instance *self = lua_touserdata(lua, lua_upvalueindex(1));
  size_t length;
  const char *name = luaL_checklstring(lua, 1, &length), *value = override_of(self, name);
  luaL_argcheck(lua, length < 256, 1, "the name is too long");
  if (lua_gettop(lua) > 2)
    return luaL_error(lua,
                      "param '%s' has %d arguments, and takes a name and a default; write numbers "
                      "with a decimal point and no commas",
                      name, lua_gettop(lua));
  declare(self, name);
  lua_settop(lua, 2);
  if (!value) return 1;
  const int type = lua_type(lua, 2), truth = name_index(value, NAMES("false", "true"));
  if (type == LUA_TBOOLEAN && truth < 0)
    return luaL_error(lua, "--set %s=%s: must be true or false", name, value);
  if (truth >= 0 && (type == LUA_TBOOLEAN || type == LUA_TNIL)) {
    lua_pushboolean(lua, truth);
  } else if (!lua_stringtonumber(lua, value)) {
    if (type == LUA_TNUMBER)
      return luaL_error(lua, "--set %s=%s: must be a number%s", name, value,
                        strchr(value, ',') ? ", with a decimal point" : "");
    lua_pushstring(lua, value);
  }
  return 1;
}

/* Reads the first call in case_as_run.lua. Rerunning that file adds a second call above the old
 * one. The first call wins. */
static int as_run(lua_State *lua) {
  instance *self = lua_touserdata(lua, lua_upvalueindex(1));
  luaL_checktype(lua, 1, LUA_TTABLE);
  const section table = {lua, &self->memory, 1, "as_run"};
  allow_keys(&table,
             NAMES("precision", "velocity_set", "files_copied", "copies", "set", "scheme", "cfl",
                   "step", "reference_temperature", "order", "initial_copied", "study"));
  if (!self->has_record) {
    const int precision = get_choice(&table, "precision", NAMES("double", "single", "half"), 0);
    self->setup.ran_in_single = precision == ICOSA_SINGLE,
    self->setup.ran_in_half = precision == ICOSA_HALF;
    self->recorded_order = (int)get_whole(&table, "order", 0, 1, ICOSA_MAX_ORDER);
    self->recorded_set = get_text(&table, "velocity_set", NULL);
    self->files_copied = get_boolean(&table, "files_copied");
    self->initial_copied = get_boolean(&table, "initial_copied");
    const section study = open_section(&table, "study", NAMES("coarsening", "refine", "steps"));
    self->study.coarsening = get_positive(&study, "coarsening", 0);
    self->study.refine = (int)get_whole(&study, "refine", 0, 0, INT_MAX);
    self->study.steps = get_whole(&study, "steps", 0, 0, INT64_C(1) << 53);
    self->copies = get_text(&table, "copies", "case_as_run");
    read_scheme(&table, &self->picked.scheme, 2);
    self->picked.cfl = get_positive(&table, "cfl", 0),
    self->picked.step = get_positive(&table, "step", 0);
    self->picked.reference_temperature = get_positive(&table, "reference_temperature", 0);
  }
  self->has_record = true;
  const section list = open_section(&table, "set", NULL);
  for (int i = list_length(&list, MAX_RECORDED - self->recorded_count); i > 0;
       i--, lua_pop(lua, 1)) {
    if (lua_rawgeti(lua, list.index, i) != LUA_TSTRING)
      wrong_value(&table, "set", "a list of \"NAME=VALUE\"");
    char *copy = section_alloc(&table, lua_rawlen(lua, -1) + 1, 1);
    self->recorded[self->recorded_count++] =
        memcpy(copy, lua_tostring(lua, -1), lua_rawlen(lua, -1));
  }
  return 0;
}

static icosa_status check_overrides(const icosa_case *self, icosa_error *error) {
  for (int i = 0; i < self->setup.override_count; i++) {
    const char *override = self->setup.overrides[i];
    char name[256];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(override, "="), override);
    if (name_index(name, self->params) < 0)
      return BAD_INPUT(error, "--set %s: the case declares no param '%s'; %s", override, name,
                       hint_for(name, self->params).text);
  }
  return ICOSA_OK;
}

/* Text from a PDF or a word processor has typographic quotes, minus signs and spaces, which Lua
 * does not accept. */
static const char *with_plain_marks(lua_State *lua, const char *source) {
  static const char *const marks[][2] = {{"\u201c", "\""}, {"\u201d", "\""}, {"\u201e", "\""},
                                         {"\u2018", "'"},  {"\u2019", "'"},  {"\u2212", "-"},
                                         {"\u00a0", " "}};
  for (int i = 0; i < COUNT_OF(marks); i++)
    source = luaL_gsub(lua, source, marks[i][0], marks[i][1]);
  return source;
}

static int run_case(lua_State *lua) {
  instance *self = lua_touserdata(lua, 1);
  const char *source = self->owner->setup.source;
  lua_pushlightuserdata(lua, self);
  lua_pushcclosure(lua, param, 1);
  lua_setglobal(lua, "param");
  lua_pushlightuserdata(lua, self);
  lua_pushcclosure(lua, as_run, 1);
  lua_setglobal(lua, "as_run");
  if (luaL_loadbufferx(lua, source, strlen(source), "=line", "t") != LUA_OK) {
    source = with_plain_marks(lua, source);
    if (luaL_loadbufferx(lua, source, strlen(source), "=line", "t") != LUA_OK)
      return lua_error(lua);
  }
  lua_call(lua, 0, 1);
  if (!lua_istable(lua, -1))
    return luaL_error(lua, "a case must return a table, and this returns %s",
                      luaL_typename(lua, -1));
  const section root = {lua, &self->memory, lua_gettop(lua), ""};
  allow_keys(&root, NAMES("velocity_set", "grid", "fluid", "time", "initial", "boundaries",
                          "sponges", "acceleration", "mass_flux", "scheme", "bodies", "output",
                          "turbulence", "reference"));
  /* A record that pins no scheme was stored by version 0.2, whose default was the paper's. */
  self->setup.problem.scheme.manual = self->has_record && !self->picked.scheme.streaming;
  read_problem(&root, &self->functions, &self->setup.problem);
  read_output(&root, &self->setup.problem, &self->setup.output);
  return 0;
}

static void free_instance(instance *self) {
  if (!self) return;
  sandbox_close(&self->sandbox);
  arena_free(&self->memory);
  free(self);
}

static icosa_status own_table(void *context, function_table **table, icosa_error *error);

static icosa_status start_instance(icosa_case *owner, int thread, icosa_error *error) {
  instance *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  self->owner = owner;
  self->functions.first = (function_handle){own_table, owner, 0};
  self->functions.sandbox = &self->sandbox, self->functions.source = owner->setup.source;
  icosa_status status = sandbox_open(&self->sandbox, error);
  if (status == ICOSA_OK) status = sandbox_run(&self->sandbox, open_maths, NULL, 0, error);
  if (status == ICOSA_OK) status = sandbox_run(&self->sandbox, run_case, self, 0, error);
  if (status == ICOSA_OK)
    owner->instances[thread] = self;
  else
    free_instance(self);
  return status;
}

static icosa_status own_table(void *context, function_table **table, icosa_error *error) {
  icosa_case *owner = context;
  const int thread = omp_get_thread_num() % ICOSA_MAX_THREADS;
  if (!owner->instances[thread]) TRY(start_instance(owner, thread, error));
  *table = &owner->instances[thread]->functions;
  return ICOSA_OK;
}

/* A file is looked for beside the case first. */
static icosa_status find_file(icosa_case *self, const char *name, const char **found,
                              icosa_error *error) {
  const char *path = self->setup.name, *slash = strrchr(path, '/');
  const int folder = slash && name[0] != '/' && name[0] != '\0' ? (int)(slash + 1 - path) : 0;
  const size_t size = strlen(path) + strlen(name) + 1;
  char *beside = ARENA_NEW(&self->memory, char, size);
  if (!beside) return OUT_OF_MEMORY(error);
  snprintf(beside, size, "%.*s%s", folder, path, name);
  if (access(beside, F_OK) == 0) *found = beside;
  return ICOSA_OK;
}

static icosa_status find_files(icosa_case *self, const instance *first, icosa_error *error) {
  const bool files_copied = first->files_copied;
  icosa_problem *problem = &self->setup.problem;
  if (set_is_file(problem->velocity_set))
    TRY(find_file(self, problem->velocity_set, &problem->velocity_set, error));
  if (first->initial_copied)
    problem->initial_file = "case_as_run_initial.h5", problem->initial.function = NULL;
  if (problem->initial_file)
    TRY(find_file(self, files_copied ? "case_as_run_initial.h5" : problem->initial_file,
                  &problem->initial_file, error));
  problem->file_is_xyz &= !files_copied;
  char copy[160];
  snprintf(copy, sizeof copy, "%.64s_mesh", files_copied ? first->copies : "");
  if (problem->mesh.file)
    TRY(find_file(self, files_copied ? copy : problem->mesh.file, &problem->mesh.file, error));
  if (problem->fitted.enabled && files_copied)
    TRY(find_file(self, copy, &problem->fitted.earlier_mesh, error));
  for (icosa_body *b = (icosa_body *)problem->bodies; b < problem->bodies + problem->body_count;
       b++) {
    snprintf(copy, sizeof copy, "%.64s_body_%.64s", files_copied ? first->copies : "", b->name);
    if (b->file) TRY(find_file(self, files_copied ? copy : b->file, &b->file, error));
  }
  return ICOSA_OK;
}

static icosa_status copy_overrides(icosa_case *self, int count, const char *const *overrides,
                                   icosa_error *error) {
  const char **copies = ARENA_NEW(&self->memory, const char *, count);
  if (!copies) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++) {
    if (!strchr(overrides[i], '='))
      return BAD_INPUT(error, "--set %s: write NAME=VALUE", overrides[i]);
    copies[i] = arena_copy_text(&self->memory, overrides[i]);
    if (!copies[i]) return OUT_OF_MEMORY(error);
  }
  self->setup.overrides = copies;
  self->setup.override_count = count;
  return ICOSA_OK;
}

/* A record repeats its run with all that was picked then, whatever this version would pick. */
static void pin_choice(const scheme_choice *picked, icosa_problem *problem) {
  scheme_choice choice = choice_of(problem);
  fill_open_keys(&choice, picked, problem->time.on_lattice);
  choice.scheme.manual = true;
  apply_choice(&choice, problem);
}

/* A study has set these whatever the case says. */
static void pin_study(const instance *first, icosa_problem *problem) {
  problem->coarsening = first->study.coarsening, problem->mesh.refine = first->study.refine;
  problem->order = first->recorded_order;
  problem->time = (icosa_time){first->picked.step, .on_lattice = problem->time.on_lattice,
                               .steps = first->study.steps, .steady = problem->time.steady};
}

static icosa_status interpret(icosa_case *self, icosa_error *error) {
  TRY(start_instance(self, 0, error));
  instance *first = self->instances[0];
  if (self->setup.override_count)
    call_each_function(&first->functions); /* they may declare params too */
  self->setup.problem = first->setup.problem;
  self->setup.output = first->setup.output;
  self->setup.ran_in_single = first->setup.ran_in_single,
  self->setup.ran_in_half = first->setup.ran_in_half;
  if (!self->setup.problem.order) self->setup.problem.order = first->recorded_order;
  if (first->picked.scheme.streaming) pin_choice(&first->picked, &self->setup.problem);
  if (first->study.coarsening > 0) pin_study(first, &self->setup.problem);
  if (first->recorded_set && !set_is_builtin(self->setup.problem.velocity_set))
    self->setup.problem.velocity_set = first->recorded_set;
  TRY(check_overrides(self, error));
  return find_files(self, first, error);
}

/* `text` is NULL to read it from `path`. */
static icosa_status load(icosa_case *self, const char *path, const char *text, int count,
                         const char *const *overrides, icosa_error *error) {
  char *source;
  self->setup.name = arena_copy_text(&self->memory, path);
  if (!self->setup.name) return OUT_OF_MEMORY(error);
  TRY(copy_overrides(self, count, overrides, error));
  TRY(text ? text_decode(text, strlen(text), &self->memory, &source, error)
           : text_read(path, &self->memory, &source, error));
  self->setup.source = source;
  const icosa_status status = interpret(self, error);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

icosa_status icosa_case_parse(const char *name, const char *source, int override_count,
                              const char *const *overrides, icosa_case **loaded,
                              icosa_error *error) {
  *loaded = heap_new(sizeof **loaded);
  const icosa_status status = *loaded
                                  ? load(*loaded, name, source, override_count, overrides, error)
                                  : OUT_OF_MEMORY(error);
  if (status != ICOSA_OK) {
    icosa_case_free(*loaded);
    *loaded = NULL;
  }
  return status;
}

icosa_status icosa_case_load(const char *path, int override_count, const char *const *overrides,
                             icosa_case **loaded, icosa_error *error) {
  return icosa_case_parse(path, NULL, override_count, overrides, loaded, error);
}

const icosa_setup *icosa_case_setup(const icosa_case *loaded) { return &loaded->setup; }

void icosa_case_free(icosa_case *loaded) {
  if (!loaded) return;
  for (int thread = 0; thread < ICOSA_MAX_THREADS; thread++)
    free_instance(loaded->instances[thread]);
  arena_free(&loaded->memory);
  free(loaded);
}
