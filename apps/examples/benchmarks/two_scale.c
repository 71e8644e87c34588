/* Lorenz's (1996) model with two time scales: a ring of slow states X, and then a ring with 32 fast states Y for each.
 *
 *   dX_k/dt = X_k-1 (X_k+1 - X_k-2) - X_k + F - (h c / b) sum of its Y
 *   dY_j/dt = c b Y_j+1 (Y_j-1 - Y_j+2) - c Y_j + (h c / b) its X */
#include <stdio.h>
#include <sutgsf/plugin.h>

enum { slow = 8, per_slow = 32, fast = slow * per_slow, size = slow + fast };
static const double forcing = 20, coupling = 1, amplitudes = 10, speeds = 10;

static void slopes(const double* x, double* dx) {
  const double* y = x + slow;
  const double exchange = coupling * speeds / amplitudes;
  for (int k = 0; k < slow; ++k)
    dx[k] = x[(k + slow - 1) % slow] * (x[(k + 1) % slow] - x[(k + slow - 2) % slow]) - x[k] + forcing;
  for (int j = 0; j < fast; ++j) {
    const double advection = y[(j + 1) % fast] * (y[(j + fast - 1) % fast] - y[(j + 2) % fast]);
    dx[slow + j] = speeds * (amplitudes * advection - y[j]) + exchange * x[j / per_slow];
    dx[j / per_slow] -= exchange * y[j];
  }
}

static void runge_kutta(double* x, double dt) {
  static const double reach[] = {0.5, 0.5, 1, 0};
  static const double weight[] = {1, 2, 2, 1};
  double dx[size];
  double trial[size];
  double change[size] = {0};
  for (int stage = 0; stage < 4; ++stage) {
    slopes(stage == 0 ? x : trial, dx);
    for (int i = 0; i < size; ++i) {
      change[i] += weight[stage] * dx[i];
      trial[i] = x[i] + reach[stage] * dt * dx[i];
    }
  }
  for (int i = 0; i < size; ++i) x[i] += dt / 6 * change[i];
}

int sutgsf_plugin_version(void) { return SUTGSF_PLUGIN_VERSION; }

int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs) {
  (void)parameters;
  (void)inputs;
  if (batch->states != size) {
    snprintf(batch->message, sizeof batch->message, "needs %d states", size);
    return 1;
  }
  for (int64_t j = 0; j < batch->points; ++j) {
    double x[size];
    for (int i = 0; i < size; ++i) x[i] = states[i * batch->stride + j];
    for (int64_t step = 0; step < batch->steps; ++step) runge_kutta(x, batch->step);
    for (int i = 0; i < size; ++i) states[i * batch->stride + j] = x[i];
  }
  return 0;
}
