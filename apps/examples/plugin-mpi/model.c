/* Lorenz-96 on several ranks. Each has a stretch of the ring, and borrows the two states before it and the one after
 * it from its neighbours. To make it your own model, change `sutgsf_open`, `exchange_halo` and `slopes`. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sutgsf/model/plugin.h>

enum { before = 2, after = 1 };

struct Stretch {
  MPI_Comm ranks;
  int left, right;
  int64_t indices[];
};

int sutgsf_plugin_version(void) { return SUTGSF_PLUGIN_VERSION; }

int sutgsf_open(struct sutgsf_part* part) {
  MPI_Comm ranks = MPI_Comm_f2c((MPI_Fint)part->communicator);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(ranks, &rank);
  MPI_Comm_size(ranks, &size);
  /* A halo must lie on one neighbour, so a short ring leaves some ranks without states. */
  const int64_t n = part->all_states;
  const int busy = n / before < size ? (int)(n / before) : size;
  const int64_t first = rank < busy ? n * rank / busy : 0;
  part->states = rank < busy ? n * (rank + 1) / busy - first : 0;

  struct Stretch* own = n >= 4 ? malloc(sizeof *own + part->states * sizeof(int64_t)) : NULL;
  if (own == NULL) {
    snprintf(part->message, sizeof part->message, "needs at least 4 states, and memory");
    return 1;
  }
  own->ranks = ranks;
  own->left = (rank + busy - 1) % busy;
  own->right = (rank + 1) % busy;
  for (int64_t i = 0; i < part->states; ++i) own->indices[i] = first + i;
  part->indices = own->indices;
  part->model = own;
  return 0;
}

void sutgsf_close(void* model) { free(model); }

/* `x` has n rows of p points, and room for the halo's rows on both sides. */
static void exchange_halo(const struct Stretch* own, int64_t n, int p, double* x) {
  MPI_Sendrecv(x + (n - before) * p, before * p, MPI_DOUBLE, own->right, 0, x - (int64_t)before * p, before * p,
               MPI_DOUBLE, own->left, 0, own->ranks, MPI_STATUS_IGNORE);
  MPI_Sendrecv(x, after * p, MPI_DOUBLE, own->left, 1, x + n * p, after * p, MPI_DOUBLE, own->right, 1, own->ranks,
               MPI_STATUS_IGNORE);
}

static void slopes(int64_t n, int64_t p, const double* restrict x, const double* restrict forcing,
                   double* restrict dx) {
  for (int64_t i = 0; i < n; ++i, x += p, dx += p) {
    for (int64_t j = 0; j < p; ++j) dx[j] = (x[j + p] - x[j - 2 * p]) * x[j - p] - x[j] + forcing[j];
  }
}

int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs) {
  (void)inputs;
  const int64_t n = batch->states;
  const int64_t p = batch->points;
  if (n == 0) return 0;
  double* work = batch->parameters >= 1 ? calloc((3 * n + before + after) * p, sizeof(double)) : NULL;
  if (work == NULL) {
    snprintf(batch->message, sizeof batch->message, "needs the parameter F, and memory");
    return 1;
  }
  double* dx = work;
  double* change = dx + n * p;
  double* trial = change + (n + before) * p;

  /* The classical Runge-Kutta stages. */
  static const double reach[] = {0, 0.5, 0.5, 1};
  static const double weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  for (int64_t step = 0; step < batch->steps; ++step) {
    for (int stage = 0; stage < 4; ++stage) {
      for (int64_t i = 0; i < n; ++i) {
        for (int64_t j = 0; j < p; ++j)
          trial[i * p + j] = states[i * batch->stride + j] + reach[stage] * batch->step * dx[i * p + j];
      }
      exchange_halo(batch->model, n, (int)p, trial);
      slopes(n, p, trial, parameters, dx);
      for (int64_t k = 0; k < n * p; ++k) change[k] += weight[stage] * batch->step * dx[k];
    }
    for (int64_t i = 0; i < n; ++i) {
      for (int64_t j = 0; j < p; ++j) {
        states[i * batch->stride + j] += change[i * p + j];
        change[i * p + j] = 0;
      }
    }
  }
  free(work);
  return 0;
}
