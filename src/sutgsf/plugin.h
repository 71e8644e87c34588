/* The interface of a model in a shared library. Version 1 will keep working: later ones only add fields at the
 * end of sutgsf_batch, and functions.
 *
 * Entry i of point j is at [i * stride + j] in every array but the inputs; in Fortran that is x(stride, states).
 * Entries from `points` to `stride` belong to others, and must be left alone.
 * A point's result must not depend on the other points. A function returns 0, or another number to end the run;
 * a point that merely blew up should come back as NaN, so that the filter can recover. */
#ifndef SUTGSF_PLUGIN_H
#define SUTGSF_PLUGIN_H

#include <stdint.h>

#define SUTGSF_PLUGIN_VERSION 1

#ifdef __cplusplus
extern "C" {
#endif

struct sutgsf_batch { /* NOLINT(readability-identifier-naming) */
  int64_t points;
  int64_t stride;
  int64_t states;
  int64_t parameters; /* [model.parameters] in file order, then the new names in [estimate] */
  int64_t inputs;
  int64_t observations; /* when observing */
  int64_t steps;        /* when advancing */
  double step;
  double time;
  char message[256]; /* may be filled with the cause of a failure */
};

#pragma GCC visibility push(default)

/* Returns SUTGSF_PLUGIN_VERSION. */
int sutgsf_plugin_version(void);

/* Advances the states in place from `time`, by `steps` steps of length `step`. */
int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs);

/* Optional: writes the values that each point would give at `time`, one row for each observed column. */
int sutgsf_observe(struct sutgsf_batch* batch, const double* states, const double* parameters, const double* inputs,
                   double* values);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
