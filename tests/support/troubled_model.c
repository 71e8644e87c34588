/* A small chaotic map that meets trouble on request, which changes none of its numbers.
 *
 * TROUBLE="TIME SIGNAL [RANK]" raises the signal in the step from that time. Signal 0 waits there for as long as the
 * file in GATE exists, and leaves GATE.reached, and GATE.signalled after a stop signal or file.
 * A growth above 50 crashes, and a negative one hangs. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sutgsf/model/plugin.h"

int sutgsf_plugin_version(void) { return SUTGSF_PLUGIN_VERSION; }

static void leave_mark(const char* gate, const char* ending) {
  char path[4096];
  snprintf(path, sizeof path, "%s.%s", gate, ending);
  FILE* mark = fopen(path, "w");
  if (mark != NULL) fclose(mark);
}

static volatile sig_atomic_t noted = 0;

static void note_signal(int number) { noted = number; }

static int told_to_stop(void) {
  const char* file = getenv("SUTGSF_STOP_FILE");
  return noted != 0 || (file != NULL && access(file, F_OK) == 0);
}

/* It takes the stop signals meanwhile, to see them come, and then hands them to the program. */
static void wait_at_gate(const char* gate) {
  if (gate == NULL || access(gate, F_OK) != 0) return;
  struct sigaction own = {.sa_handler = note_signal};
  struct sigaction programs;
  sigaction(SIGUSR1, &own, &programs);
  sigaction(SIGTERM, &own, NULL);
  leave_mark(gate, "reached");
  while (access(gate, F_OK) == 0 && !told_to_stop()) usleep(20000);
  if (told_to_stop()) leave_mark(gate, "signalled");
  usleep(100000); /* the program looks for the file no more often */
  while (access(gate, F_OK) == 0) usleep(20000);
  sigaction(SIGUSR1, &programs, NULL);
  sigaction(SIGTERM, &programs, NULL);
  raise(noted);
}

static void meet_trouble(double time) {
  const char* trouble = getenv("TROUBLE");
  const char* own_rank = getenv(getenv("PMIX_RANK") != NULL ? "PMIX_RANK" : "PMI_RANK");
  double when = 0;
  int signal = 0;
  int rank = -1;
  if (trouble == NULL || sscanf(trouble, "%lf %d %d", &when, &signal, &rank) < 2 || when != time) return;
  if (rank >= 0 && own_rank != NULL && rank != atoi(own_rank)) return;
  if (signal == 0) wait_at_gate(getenv("GATE"));
  raise(signal);
}

int sutgsf_advance(struct sutgsf_batch* batch, double* states, const double* parameters, const double* inputs) {
  (void)inputs;
  if (parameters[0] > 50) abort();
  while (parameters[0] < 0) pause();
  meet_trouble(batch->time);
  for (int64_t i = 0; i < batch->states; ++i) {
    for (int64_t j = 0; j < batch->points; ++j) {
      double* x = &states[i * batch->stride + j];
      for (int64_t step = 0; step < batch->steps; ++step) *x = parameters[0] * sin(*x);
    }
  }
  return 0;
}
