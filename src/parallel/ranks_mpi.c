/* The ranks through MPI. A failure of MPI itself ends the job, as is its default. */
#include "parallel/ranks.h"

#include "base/error.h"
#include "parallel/launcher.h"

#include <dlfcn.h>
#include <mpi.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* MPI counts in int. */
enum { MAX_PER_MESSAGE = 1 << 27 };

static struct {
  MPI_Comm comm;
  int rank, count, on_node, place, sharing, idle_cores;
  MPI_Request requests[4];
  int posted;
  bool joined, initialised_here;
  bool failed_together; /* every rank already has the failure that is being returned */
} world = {.count = 1, .on_node = 1, .sharing = 1};

static void count_cores(MPI_Comm node) {
  cpu_set_t own, launchers;
  int users[CPU_SETSIZE];
  const bool known = sched_getaffinity(0, sizeof own, &own) == 0 &&
                     sched_getaffinity(getppid(), sizeof launchers, &launchers) == 0;
  for (int core = 0; core < CPU_SETSIZE; core++)
    users[core] = !known || CPU_ISSET(core, &own);
  MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
  for (int core = 0; core < CPU_SETSIZE; core++) {
    if ((!known || CPU_ISSET(core, &own)) && users[core] > world.sharing)
      world.sharing = users[core];
    world.idle_cores += known && users[core] == 0 && CPU_ISSET(core, &launchers);
  }
}

static icosa_status refuse_lone_ranks(icosa_error *error) {
  if (launched_ranks() <= 1 || world.count > 1) return ICOSA_OK;
  return BAD_INPUT(error,
                   "started as one of %ld tasks, but MPI sees 1 rank, so each would run the whole "
                   "case alone. Start it with "
                   "the mpirun of the MPI that icosa was built with, or with srun --mpi=pmix; or "
                   "ask for one task",
                   launched_ranks());
}

icosa_status icosa_ranks_start(icosa_error *error) {
  int initialised, provided;
  MPI_Initialized(&initialised);
  if (world.joined) return ICOSA_OK;
  if (!initialised && !launched_for_mpi()) return refuse_lone_ranks(error);
  if (!initialised) MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  world.joined = true;
  world.initialised_here = !initialised;
  MPI_Comm_dup(MPI_COMM_WORLD, &world.comm);
  MPI_Comm_rank(world.comm, &world.rank);
  MPI_Comm_size(world.comm, &world.count);
  MPI_Comm node;
  MPI_Comm_split_type(world.comm, MPI_COMM_TYPE_SHARED, world.rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &world.place);
  MPI_Comm_size(node, &world.on_node);
  count_cores(node);
  MPI_Comm_free(&node);
  return refuse_lone_ranks(error);
}

void icosa_ranks_stop(void) {
  if (!world.joined) return;
  MPI_Comm_free(&world.comm);
  if (world.initialised_here) MPI_Finalize();
  world.joined = false;
  world.rank = world.place = world.idle_cores = 0;
  world.count = world.on_node = world.sharing = 1;
}

int icosa_rank(void) { return world.rank; }
int ranks_count(void) { return world.count; }
int ranks_on_node(void) { return world.on_node; }
int rank_place_on_node(void) { return world.place; }
int ranks_sharing_cores(void) { return world.sharing; }
int ranks_idle_cores(void) { return world.idle_cores; }

static icosa_status share_first_failure(icosa_status status, icosa_error *error) {
  if (world.count == 1) return status;
  int first = status == ICOSA_OK ? world.count : world.rank;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, world.comm);
  if (first == world.count) return ICOSA_OK;
  MPI_Bcast(error, sizeof *error, MPI_BYTE, first, world.comm);
  return error->status;
}

icosa_status icosa_ranks_agree(icosa_status status, icosa_error *error) {
  const bool known = world.failed_together;
  world.failed_together = false;
  return known ? status : share_first_failure(status, error);
}

icosa_status ranks_meet(icosa_error *error) {
  const icosa_status status = share_first_failure(ICOSA_OK, error);
  world.failed_together = status != ICOSA_OK;
  return status;
}

static int next_part(size_t total, size_t done) {
  return total - done < MAX_PER_MESSAGE ? (int)(total - done) : MAX_PER_MESSAGE;
}

static icosa_status reduce(double *values, size_t count, MPI_Op operation, icosa_error *error) {
  const icosa_status status = ranks_meet(error);
  for (size_t done = 0; status == ICOSA_OK && world.count > 1 && done < count;
       done += MAX_PER_MESSAGE)
    MPI_Allreduce(MPI_IN_PLACE, values + done, next_part(count, done), MPI_DOUBLE, operation,
                  world.comm);
  return status;
}

icosa_status ranks_sum(double *values, size_t count, icosa_error *error) {
  return reduce(values, count, MPI_SUM, error);
}
icosa_status ranks_max(double *values, size_t count, icosa_error *error) {
  return reduce(values, count, MPI_MAX, error);
}

/* Any number of bytes, as one element. */
static MPI_Datatype type_of_bytes(size_t bytes) {
  MPI_Datatype block, whole;
  const size_t blocks = bytes / MAX_PER_MESSAGE;
  MPI_Type_contiguous(MAX_PER_MESSAGE, MPI_BYTE, &block);
  MPI_Type_create_struct(2, (int[]){(int)blocks, (int)(bytes % MAX_PER_MESSAGE)},
                         (MPI_Aint[]){0, (MPI_Aint)(blocks * MAX_PER_MESSAGE)},
                         (MPI_Datatype[]){block, MPI_BYTE}, &whole);
  MPI_Type_free(&block);
  MPI_Type_commit(&whole);
  return whole;
}

static void post(message m, bool receiving, int tag) {
  if (m.rank == NO_RANK || m.bytes == 0) return;
  const bool large = m.bytes > MAX_PER_MESSAGE;
  MPI_Datatype type = large ? type_of_bytes(m.bytes) : MPI_BYTE;
  MPI_Request *request = &world.requests[world.posted++];
  const int count = large ? 1 : (int)m.bytes;
  if (receiving)
    MPI_Irecv(m.data, count, type, m.rank, tag, world.comm, request);
  else
    MPI_Isend(m.data, count, type, m.rank, tag, world.comm, request);
  if (large) MPI_Type_free(&type);
}

void ranks_start_swaps(const message sent[2], const message received[2]) {
  for (int way = 0; way < 2; way++)
    post(received[way], true, way);
  for (int way = 0; way < 2; way++)
    post(sent[way], false, way);
}

void ranks_finish_swaps(void) {
  /* NOLINTNEXTLINE(clang-analyzer-optin.mpi.MPI-Checker): it takes the whole array as posted */
  if (world.posted) MPI_Waitall(world.posted, world.requests, MPI_STATUSES_IGNORE);
  world.posted = 0;
}

void ranks_swap(message sent, message received) {
  post(received, true, 0);
  post(sent, false, 0);
  ranks_finish_swaps();
}

/* Only on request, since Open MPI 4 answers the query by how it was built, whether or not the
 * transport in use can read a GPU's memory. MPICH has the same query; other libraries lack it. */
bool ranks_take_device_memory(void) {
  const char *wanted = getenv("ICOSA_CUDA_AWARE_MPI");
  int (*query)(void) = NULL;
  *(void **)&query = dlsym(RTLD_DEFAULT, "MPIX_Query_cuda_support");
  return world.joined && wanted && strcmp(wanted, "1") == 0 && (!query || query() == 1);
}

icosa_status ranks_apart(icosa_status (*work)(const void *context, icosa_error *error),
                         const void *context, icosa_error *error) {
  const int rank = world.rank, count = world.count;
  world.rank = 0, world.count = 1;
  const icosa_status status = work(context, error);
  world.rank = rank, world.count = count;
  return status;
}
