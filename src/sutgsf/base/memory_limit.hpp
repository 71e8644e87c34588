#pragma once

#include <string>

namespace sutgsf {

/// Bytes that the ranks on this node may use together: its memory, or the job's control group's limit.
double node_memory_limit();

/// Bytes that this process may use: the node's limit, or its own `ulimit`.
double memory_limit();

/// What this process has in memory now, and the most that it has had.
double resident_memory();
double peak_memory();

/// Such as "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace sutgsf
