#pragma once

#include <memory>

#include "sutgsf/io/csv/csv_request.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// Reads and checks the whole file. Dates make `axis` dated. Throws InputError.
std::unique_ptr<Series> read_csv_series(const CsvRequest& request, TimeAxis& axis);

}  // namespace sutgsf
