/* The interface of a model in a shared library. Every version will keep working: later ones only add fields at the
 * end of a struct, and functions. Version 2 has added sutgsf_open and sutgsf_close.
 *
 * Entry i of point j is at [i * stride + j] in every array but the inputs; in Fortran that is x(stride, states).
 * Entries from `points` to `stride` belong to others, and must be left alone.
 * A point's result must not depend on the other points. A function returns 0, or another number to end the run;
 * a point that merely blew up should come back as NaN, so that the filter can recover. */
#ifndef SUTGSF_PLUGIN_H
#define SUTGSF_PLUGIN_H

#include <stdint.h>

#define SUTGSF_PLUGIN_VERSION 2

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
  void* model;       /* what sutgsf_open has set, or NULL */
};

/* One rank's share of a model that uses MPI itself. */
struct sutgsf_part {    /* NOLINT(readability-identifier-naming) */
  int64_t communicator; /* Fortran's handle; in C, MPI_Comm_f2c((MPI_Fint)communicator). It is the model's alone. */
  int64_t all_states;
  /* For the model to set: how many states this rank has, and each one's index from 0. Every state must be on one rank.
   * A rank may have none. The indices are copied at once. */
  int64_t states;
  const int64_t* indices;
  void* model;
  char message[256];
};

#pragma GCC visibility push(default)

/* Returns SUTGSF_PLUGIN_VERSION. */
int sutgsf_plugin_version(void);

/* Advances the states in place from `time`, by `steps` steps of length `step`. */
int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs);

/* Optional: writes the values that each point would give at `time`, one row for each observed column. */
int sutgsf_observe(struct sutgsf_batch* batch, const double* states, const double* parameters, const double* inputs,
                   double* values);

/* Optional, for a model that uses MPI itself: chooses this rank's states. All ranks of the communicator then call
 * sutgsf_advance together, each with its own states of the same points. MPI is initialized. A process may have two
 * parts open, one of them on a communicator of itself alone, and may open others later: keep a part's data in `model`.
 * sutgsf_observe still gets whole states. */
int sutgsf_open(struct sutgsf_part* part);
void sutgsf_close(void* model);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
