#pragma once

#include <string>

namespace sutgsf {

/// Bytes that the ranks on this node may use together: its memory, or the job's control group's limit.
double node_memory_limit();

/// Bytes that this process may use: the node's limit, or its own `ulimit`.
double memory_limit();

/// The most that this process has had in memory so far.
double peak_memory();

/// Such as "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace sutgsf
