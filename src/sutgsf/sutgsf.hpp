#pragma once

// Everything but MPI. For a filter on a communicator, also include <sutgsf/communicator.hpp>.
#include "sutgsf/filter.hpp"  // IWYU pragma: export
#include "sutgsf/tuning.hpp"  // IWYU pragma: export
