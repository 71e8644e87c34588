#pragma once

// The shared library hides everything else, its copy of Eigen included, so a program may be built with
// any optimization flags and any Eigen of its own.
#define SUTGSF_EXPORT __attribute__((visibility("default")))
