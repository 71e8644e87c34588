/* The Kuramoto-Sivashinsky equation u_t = -u u_x - u_xx - u_xxxx, on 128 points of a ring of length 32 pi. It is
 * spectral in space, and in time it is the exponential Runge-Kutta scheme of Cox and Matthews (2002). */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <sutgsf/plugin.h>

enum { size = 128 };
typedef double complex wave;

struct Scheme {
  wave turn[size];
  double number[size], decay[size], half_decay[size], half_step[size], weight[3][size];
};

/* The sum of z^k / (k + order)!. Near zero its closed form would cancel. */
static double phi(int order, double z) {
  if (fabs(z) > 1) return order == 0 ? exp(z) : (phi(order - 1, z) - 1 / tgamma(order)) / z;
  double sum = 0;
  for (int k = 20; k >= 0; --k) sum = sum * z + 1 / tgamma(k + order + 1);
  return sum;
}

static void set_scheme(struct Scheme* s, double dt) {
  for (int i = 0; i < size; ++i) {
    const double k = (2 * i == size ? 0 : 2 * i < size ? i : i - size) / 16.0;
    const double z = dt * k * k * (1 - k * k);
    s->turn[i] = cexp(-2 * acos(-1) * I * i / size);
    s->number[i] = k;
    s->decay[i] = exp(z);
    s->half_decay[i] = exp(z / 2);
    s->half_step[i] = dt / 2 * phi(1, z / 2);
    s->weight[0][i] = dt * (phi(1, z) - 3 * phi(2, z) + 4 * phi(3, z));
    s->weight[1][i] = dt * (2 * phi(2, z) - 4 * phi(3, z));
    s->weight[2][i] = dt * (4 * phi(3, z) - phi(2, z));
  }
}

/* The Fourier transform of every `step`-th entry. */
static void fourier(const struct Scheme* s, const wave* in, int64_t step, wave* out) {
  const int64_t half = size / step / 2;
  if (half == 1) {
    out[0] = in[0];
    out[1] = in[step];
  } else {
    fourier(s, in, 2 * step, out);
    fourier(s, in + step, 2 * step, out + half);
  }
  for (int64_t k = 0; k < half; ++k) {
    const wave odd = s->turn[k * step] * out[half + k];
    out[half + k] = out[k] - odd;
    out[k] += odd;
  }
}

/* The transform twice over mirrors the ring. */
static double value_at(const wave* twice, int i) { return creal(twice[(size - i) % size]) / size; }

static void advection(const struct Scheme* s, const wave* spectrum, wave* out) {
  wave squares[size];
  fourier(s, spectrum, 1, out);
  for (int i = 0; i < size; ++i) squares[i] = value_at(out, i) * value_at(out, i);
  fourier(s, squares, 1, out);
  for (int i = 0; i < size; ++i) out[i] *= -0.5 * I * s->number[i];
}

static void take_step(const struct Scheme* s, wave* v) {
  wave slope[4][size];
  wave first[size];
  wave later[size];
  advection(s, v, slope[0]);
  for (int i = 0; i < size; ++i) first[i] = s->half_decay[i] * v[i] + s->half_step[i] * slope[0][i];
  advection(s, first, slope[1]);
  for (int i = 0; i < size; ++i) later[i] = s->half_decay[i] * v[i] + s->half_step[i] * slope[1][i];
  advection(s, later, slope[2]);
  for (int i = 0; i < size; ++i)
    later[i] = s->half_decay[i] * first[i] + s->half_step[i] * (2 * slope[2][i] - slope[0][i]);
  advection(s, later, slope[3]);
  for (int i = 0; i < size; ++i)
    v[i] = s->decay[i] * v[i] + s->weight[0][i] * slope[0][i] + s->weight[1][i] * (slope[1][i] + slope[2][i]) +
           s->weight[2][i] * slope[3][i];
}

int sutgsf_plugin_version(void) { return SUTGSF_PLUGIN_VERSION; }

int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs) {
  (void)parameters;
  (void)inputs;
  if (batch->states != size) {
    snprintf(batch->message, sizeof batch->message, "needs %d states", size);
    return 1;
  }
  struct Scheme s;
  set_scheme(&s, batch->step);
  for (int64_t j = 0; j < batch->points; ++j) {
    wave u[size];
    wave spectrum[size];
    for (int i = 0; i < size; ++i) u[i] = states[i * batch->stride + j];
    fourier(&s, u, 1, spectrum);
    for (int64_t step = 0; step < batch->steps; ++step) {
      take_step(&s, spectrum);
      /* Rounding breeds an imaginary part, which nothing would hold down. */
      for (int i = 0; i <= size / 2; ++i)
        spectrum[(size - i) % size] = i % (size / 2) ? conj(spectrum[i]) : creal(spectrum[i]);
    }
    fourier(&s, spectrum, 1, u);
    for (int i = 0; i < size; ++i) states[i * batch->stride + j] = value_at(u, i);
  }
  return 0;
}
