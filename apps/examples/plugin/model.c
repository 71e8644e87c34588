/* Lorenz-96 as a plugin. To make it your own model, change `slopes`. */
#include <stdio.h>
#include <stdlib.h>
#include <sutgsf/model/plugin.h>

/* The points are advanced a few at a time, which keeps them in cache. A `lanes` holds one state of each, and
 * arithmetic on it is a vector instruction. */
enum { width = 4 };
typedef double lanes __attribute__((vector_size(8 * width), aligned(8)));

static inline void slopes(int64_t n, const lanes* restrict x, const lanes* restrict parameters, lanes* restrict dx) {
  const lanes forcing = parameters[0];
  dx[0] = (x[1] - x[n - 2]) * x[n - 1] - x[0] + forcing;
  dx[1] = (x[2] - x[n - 1]) * x[0] - x[1] + forcing;
  for (int64_t i = 2; i < n - 1; ++i) dx[i] = (x[i + 1] - x[i - 2]) * x[i - 1] - x[i] + forcing;
  dx[n - 1] = (x[0] - x[n - 3]) * x[n - 2] - x[n - 1] + forcing;
}

static void runge_kutta(int64_t n, lanes* restrict x, const lanes* restrict parameters, double dt,
                        lanes* restrict work) {
  lanes* a = work;
  lanes* b = a + n;
  lanes* c = b + n;
  lanes* d = c + n;
  lanes* trial = d + n;
  slopes(n, x, parameters, a);
  for (int64_t i = 0; i < n; ++i) trial[i] = x[i] + dt / 2 * a[i];
  slopes(n, trial, parameters, b);
  for (int64_t i = 0; i < n; ++i) trial[i] = x[i] + dt / 2 * b[i];
  slopes(n, trial, parameters, c);
  for (int64_t i = 0; i < n; ++i) trial[i] = x[i] + dt * c[i];
  slopes(n, trial, parameters, d);
  for (int64_t i = 0; i < n; ++i) x[i] += dt / 6 * (a[i] + 2 * (b[i] + c[i]) + d[i]);
}

/* Where fewer than `width` points are left, the spare lanes repeat the first. */
static void gather(lanes* to, const double* from, int64_t rows, int64_t stride, int64_t left) {
  for (int64_t i = 0; i < rows; ++i, from += stride) {
    if (left >= width) {
      to[i] = *(const lanes*)from;
    } else {
      for (int k = 0; k < width; ++k) to[i][k] = from[k < left ? k : 0];
    }
  }
}

static void scatter(double* to, const lanes* from, int64_t rows, int64_t stride, int64_t left) {
  for (int64_t i = 0; i < rows; ++i, to += stride) {
    if (left >= width) {
      *(lanes*)to = from[i];
    } else {
      for (int k = 0; k < left; ++k) to[k] = from[i][k];
    }
  }
}

int sutgsf_plugin_version(void) { return SUTGSF_PLUGIN_VERSION; }

int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs) {
  (void)inputs;
  const int64_t n = batch->states;
  lanes* x = n >= 4 && batch->parameters >= 1
                 ? aligned_alloc(sizeof(lanes), (6 * n + batch->parameters) * sizeof(lanes))
                 : NULL;
  if (x == NULL) {
    snprintf(batch->message, sizeof batch->message, "needs at least 4 states, the parameter F, and memory");
    return 1;
  }
  lanes* own_parameters = x + 6 * n;
  for (int64_t first = 0; first < batch->points; first += width) {
    gather(x, states + first, n, batch->stride, batch->points - first);
    gather(own_parameters, parameters + first, batch->parameters, batch->stride, batch->points - first);
    for (int64_t step = 0; step < batch->steps; ++step) runge_kutta(n, x, own_parameters, batch->step, x + n);
    scatter(states + first, x, n, batch->stride, batch->points - first);
  }
  free(x);
  return 0;
}

/* Optional, and used under `from_model = true`: the mean of the states and their energy. */
int sutgsf_observe(struct sutgsf_batch* batch, const double* states, const double* parameters, const double* inputs,
                   double* values) {
  (void)parameters;
  (void)inputs;
  if (batch->observations != 2) {
    snprintf(batch->message, sizeof batch->message, "observes two columns");
    return 1;
  }
  for (int64_t j = 0; j < batch->points; ++j) {
    double sum = 0;
    double squares = 0;
    for (int64_t i = 0; i < batch->states; ++i) {
      sum += states[i * batch->stride + j];
      squares += states[i * batch->stride + j] * states[i * batch->stride + j];
    }
    values[j] = sum / (double)batch->states;
    values[batch->stride + j] = squares / 2;
  }
  return 0;
}
