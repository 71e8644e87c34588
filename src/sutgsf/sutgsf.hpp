#pragma once

// Everything but MPI. For a filter on a communicator, also include <sutgsf/parallel/communicator.hpp>.
#include "sutgsf/study/filter.hpp"  // IWYU pragma: export
#include "sutgsf/study/tuning.hpp"  // IWYU pragma: export
