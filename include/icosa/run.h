/* A whole run: a problem, what to write about it, and the folder to write into. */
#ifndef ICOSA_RUN_H
#define ICOSA_RUN_H

#include "icosa/solver.h"

enum { ICOSA_MAX_PROBE_POINTS = 100000, ICOSA_MAX_PIXELS = 8192, ICOSA_MAX_CONTOURS = 200 };

/* Intervals are in case time. Each output is also written at the first and the last step, and only
 * there if its interval is 0 and has no default. Names become file names: letters, digits, '_' and
 * '-'. */

typedef struct {
  const char *name;
  double from[3], to[3];
  int points;   /* 1 is the point `from` */
  double every; /* if this is 0, a single point is written with the diagnostics */
} icosa_probe;

typedef struct {
  const char *name;
  icosa_quantity quantity;
  int normal; /* the axis that the slice cuts; 2 in 2-D */
  double position;
  double range[2]; /* if both are equal, each picture takes its own range */
  int pixels;      /* along the longer side; default 800 */
  double every;
  double window[2][2]; /* the lower and the upper corner; if they are equal, the whole slice */
  int contours;        /* lines at that many levels within the range */
  bool holds_range;    /* without `range`, keep that of the first picture that is not uniform */
  int streamlines;     /* about that many across the picture, of the velocity within the slice */
  bool shows_mesh;     /* draw the edges of the cells */
} icosa_picture;

typedef struct {
  bool enabled;
  double start, every;   /* `every` is by default the interval of the diagnostics */
  bool averaged[3];      /* periodic axes to average over */
  bool favre;            /* adds the means and stresses weighted by density */
  bool favre_is_default; /* a restart then takes `favre` from its checkpoint */
} icosa_statistics;

typedef struct {
  double diagnostics_every; /* if this is 0, a few hundred rows are written */
  double fields_every;
  double checkpoint_every;
  bool extra_fields[ICOSA_QUANTITIES];
  int probe_count, picture_count;
  const icosa_probe *probes;
  const icosa_picture *pictures;
  icosa_statistics statistics;
  double checkpoint_every_seconds; /* of wall time; default 900, and INFINITY for never */
  bool no_final_checkpoint;
  bool closing_plane;    /* the fields repeat a periodic axis's first nodes one period on */
  bool uniform_fields;   /* the fields are resampled to equal spacing */
  double spectrum_every; /* 0: no spectrum */
} icosa_output;

typedef struct {
  icosa_problem problem;
  icosa_output output;
  /* For messages and the record of the run; all optional. */
  const char *name, *source;
  int override_count;
  const char *const *overrides;
  bool ran_in_single, ran_in_half; /* the case is the record of a run in that precision */
} icosa_setup;

/* A body as it lies in the grid. The size of a distance function is known only within the box. */
typedef struct {
  double from[3], to[3]; /* its bounding box */
  double volume;         /* its area in 2-D */
  /* Its thinnest part and the narrowest gap beside it, as lengths and in node spacings; infinite if
   * there is none. */
  double thinnest, thinnest_spacings, gap, gap_spacings;
  double thickened;      /* the share of its surface that icosa has thickened */
  double least_spacings; /* the thickness that such parts get */
} icosa_body_size;

typedef struct {
  icosa_derived derived;
  double max_mach, temperature_ratio[2]; /* of the initial state; the second is the least and the
                                            greatest T over the reference */
  double expected_mach;                  /* the greatest that the run is expected to meet */
  double bytes_available;
  double
      noise_growth; /* the factor by which the linear analysis expects noise to grow over the run */
  double nodes_across[ICOSA_MAX_BODIES];    /* along each body's greatest extent */
  icosa_body_size bodies[ICOSA_MAX_BODIES]; /* only icosa_check measures the boxes and volumes */
} icosa_review;

/* A row of summary.csv: what has become of one column of the forces, a point probe or the
 * diagnostics. */
typedef struct {
  char name[96]; /* the column's, and then that of its surface or probe, as in "cd_wing" */
  double value;  /* `mean` if the column keeps swinging, and otherwise `last` */
  double last, mean;
  double from, to; /* the window of the mean. Both are the end for a run that has become steady */
  double uncertainty;    /* of the mean, at 95% confidence */
  double rms, frequency; /* of the swings; the second is 0 unless there are two or more */
  bool is_mean, drifts;
  bool is_main; /* the report leads with it */
} icosa_result;

typedef struct {
  const icosa_solver_info *solver;
  int64_t first_step, step;
  double time, seconds, mlups, seconds_left;
  bool finished, interrupted;
  const icosa_review *review;
  double mass_restored; /* the share of a closed domain's mass that has been put back */
  bool saved;           /* the folder's checkpoint is of this step */
  double steady_error;  /* as in icosa_diagnostics */
  bool is_steady;       /* the run has ended because that is below `time.steady` */
  int result_count;     /* 0 until the run has finished */
  const icosa_result *results;
} icosa_progress;

typedef struct {
  icosa_options solver;
  const char *folder;
  bool restart;   /* continue from the folder's checkpoint */
  bool overwrite; /* replace an earlier run's results */
  /* Called before the first step, now and then, and at the end. Returning false interrupts the run.
   */
  bool (*on_progress)(void *context, const icosa_progress *progress);
  void *context;
  double wall_time; /* seconds after which the run interrupts itself; 0 for never */
  bool rewind;      /* a restart may drop what a finished run wrote after its checkpoint */
  /* The folder of another run. With `time.steady`, its last flow is the first guess if it covers
   * this grid. The boundaries still take what they leave open from the problem's initial state. */
  const char *guess;
} icosa_run_options;

/* Runs a setup and writes its results. It writes nothing unless the setup is valid. An interrupted
 * run leaves a checkpoint and returns ICOSA_OK. */
ICOSA_API icosa_status icosa_run(const icosa_setup *setup, const icosa_run_options *options,
                                 icosa_error *error);

/* Validates a setup, gives its warnings, and says what a run would need. It allocates no grid. */
ICOSA_API icosa_status icosa_check(const icosa_setup *setup, const icosa_options *options,
                                   icosa_review *review, icosa_error *error);

#endif
