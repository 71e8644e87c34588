// Compiled for the oldest x86-64 and run before any other code of the library, so that a build for newer
// processors ends with a message and not with an illegal instruction.
#include <cstdio>
#include <cstdlib>
#include <initializer_list>

#ifdef SUTGSF_REQUIRED_FEATURES
namespace {

void require(bool present, const char* feature) {
  if (present) return;
  for (const char* variable : {"OMPI_COMM_WORLD_LOCAL_RANK", "SLURM_LOCALID"}) {
    const char* rank = std::getenv(variable);
    if (rank == nullptr) continue;
    if (std::strtol(rank, nullptr, 10) != 0) std::_Exit(3);  // one message for each node is enough
    break;
  }
  std::fprintf(stderr,
               "sutgsf: this build needs %s, which this processor lacks. Build on this node, or configure with "
               "-DSUTGSF_CPU=portable.\n",
               feature);
  std::_Exit(3);
}

[[gnu::constructor(101)]] void check_processor() {
  __builtin_cpu_init();
#define SUTGSF_REQUIRE(feature) require(__builtin_cpu_supports(#feature) != 0, #feature);
#include SUTGSF_REQUIRED_FEATURES
}

}  // namespace
#endif
