#include "sutgsf/base/memory_limit.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace sutgsf {
namespace {

/// A batch system sets the limit on the job's cgroup, which may be any ancestor of this process's cgroup.
double lowest_limit(double limit, const std::filesystem::path& mount, std::filesystem::path group, const char* file) {
  for (group = group.relative_path();; group = group.parent_path()) {
    double bytes = 0;
    if (std::ifstream(mount / group / file) >> bytes) limit = std::min(limit, bytes);
    if (group.empty()) return limit;
  }
}

double status_bytes(std::string_view field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) return 1024 * std::stod(line.substr(field.size()));
  }
  return 0;
}

}  // namespace

double node_memory_limit() {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) limit = lowest_limit(limit, "/sys/fs/cgroup", group, "memory.max");
    if (line.find(":memory:") != std::string::npos) {
      limit = lowest_limit(limit, "/sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
    }
  }
  return limit;
}

double memory_limit() {
  double limit = node_memory_limit();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit own{};
    if (getrlimit(resource, &own) == 0) limit = std::min(limit, static_cast<double>(own.rlim_cur));
  }
  return limit;
}

double resident_memory() { return status_bytes("VmRSS:"); }

// getrusage is avoided, because its peak starts at that of the program that launched this one.
double peak_memory() { return status_bytes("VmHWM:"); }

std::string format_bytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

}  // namespace sutgsf
