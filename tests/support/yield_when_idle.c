/* Preloaded, it makes a waiting rank of MPICH yield its core. MPICH itself only spins, so that more ranks than cores
   take a time slice for each message. It polls UCX in that loop, where UCX is its network. */
#include <dlfcn.h>
#include <sched.h>
#include <stddef.h>

__attribute__((visibility("default"))) unsigned ucp_worker_progress(void* worker) {
  static unsigned (*progress)(void*) = NULL;
  if (progress == NULL) {
    /* By name, since a Python module's libraries are beyond RTLD_NEXT. */
    *(void**)&progress = dlsym(dlopen("libucp.so.0", RTLD_LAZY | RTLD_NOLOAD), "ucp_worker_progress");
  }
  const unsigned events = progress(worker);
  if (events == 0) sched_yield();
  return events;
}
