// Preloaded, it stands in for a cluster's file system: it has no locks, and the file that FAILS_LATE names reports a
// full disk only when it is synced or closed.
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static int fails_late(int descriptor) {
  const char* name = getenv("FAILS_LATE");
  char link[64];
  char path[4096] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  return name != NULL && readlink(link, path, sizeof path - 1) > 0 && strstr(path, name) != NULL;
}

static int refuse(int cause) {
  errno = cause;
  return -1;
}

int flock(int fd, int operation) {
  (void)fd;
  (void)operation;
  return refuse(ENOSYS);
}

int fsync(int fd) { return fails_late(fd) ? refuse(ENOSPC) : fdatasync(fd); }

int fclose(FILE* stream) {
  int (*real)(FILE*) = NULL;
  *(void**)&real = dlsym(RTLD_NEXT, "fclose");
  const int fails = fails_late(fileno(stream));
  const int result = real(stream);
  return fails ? refuse(ENOSPC) : result;
}
