#pragma once

#include <string>

namespace sutgsf {

/// The bytes that the ranks on this node may use together: its physical memory, or the job's cgroup limit if lower.
double node_memory_limit();

/// The bytes that this process may use: the node's limit, or its own `ulimit` if that is lower.
double memory_limit();

/// The resident memory of this process in bytes: now, and at its peak.
double resident_memory();
double peak_memory();

/// Formats a size for a message, such as "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace sutgsf
