#include <fmt/format.h>
#include <netcdf.h>

#include <map>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/math/vectors.hpp"

// This file holds the members of NetcdfVariable that convert between stored numbers and values.
namespace sutgsf {

double NetcdfVariable::resolution(double value) const {
  if (type_ == NC_FLOAT) return 0x1p-23 * std::abs(value - offset_);
  return type_ == NC_DOUBLE || (scale_ == 1 && offset_ == 0) ? 0 : std::abs(scale_) / 2;
}

/// Converts a number to the variable's stored type. An attribute such as a fill value may have more digits than the
/// data, and must still compare equal to them.
double NetcdfVariable::as_stored(double value) const {
  if (type_ == NC_FLOAT)
    return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : value;
  return value < 0 ? value + wrap_ : value;
}

void NetcdfVariable::read_encoding() {
  static const std::map<int, double> default_fills{{NC_SHORT, NC_FILL_SHORT},
                                                   {NC_INT, NC_FILL_INT},
                                                   {NC_FLOAT, NC_FILL_FLOAT},
                                                   {NC_DOUBLE, NC_FILL_DOUBLE},
                                                   {NC_USHORT, NC_FILL_USHORT},
                                                   {NC_UINT, NC_FILL_UINT},
                                                   {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                                   {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
  if (fold(text_attribute("_Unsigned")) == "true")
    wrap_ = type_ == NC_BYTE ? 0x1p8 : type_ == NC_SHORT ? 0x1p16 : type_ == NC_INT ? 0x1p32 : 0;
  missing_ = number_attribute("_FillValue");
  if (missing_.empty() && wrap_ == 0 && default_fills.contains(type_)) missing_ = {default_fills.at(type_)};
  for (const double value : number_attribute("missing_value")) missing_.push_back(value);
  for (double& value : missing_) value = as_stored(value);

  scale_ = number_attribute_or("scale_factor", 1);
  offset_ = number_attribute_or("add_offset", 0);
  if (!std::isfinite(scale_ + offset_) || scale_ == 0)
    throw error("its scale_factor and add_offset must be finite, and the factor not zero");

  read_valid_range();
}

/// Returns up to a million stored values from the variable's start, leaving out the missing ones.
Vector NetcdfVariable::sample() const {
  std::vector<std::size_t> count(dimensions_.size() + 1, 1);
  std::size_t size = 1;
  for (std::size_t d = dimensions_.size(); d-- > 0;)
    size *= count[d] =
        std::min<std::size_t>(dimensions_[d].length, size > 0 ? std::max<std::size_t>(1'000'000 / size, 1) : 0);
  Vector values(size);
  const std::vector<std::size_t> start(count.size());
  if (size > 0) check(nc_get_vara_double(group_, id_, start.data(), count.data(), values.data()));
  for (double& value : values) value += value < 0 ? wrap_ : 0;
  std::erase_if(values, [&](double value) { return std::isnan(value) || std::ranges::count(missing_, value) > 0; });
  return values;
}

// CF requires the valid range of packed data to be packed too, but real limits on packed integers are mostly unpacked.
// Files break both rules. So if the usual interpretation would reject most of the data and the other would not, the
// other is used.
void NetcdfVariable::read_valid_range() {
  const Vector range = number_attribute("valid_range");
  const double lower = range.size() == 2 ? range[0] : number_attribute_or("valid_min", -infinity);
  const double upper = range.size() == 2 ? range[1] : number_attribute_or("valid_max", infinity);
  const bool integers = type_ != NC_FLOAT && type_ != NC_DOUBLE;
  const auto stored = [&](double limit) { return std::isinf(limit) ? limit : as_stored(limit); };
  const std::pair<double, double> packed = std::minmax(stored(lower), stored(upper));
  std::tie(lowest_, highest_) = packed;
  if ((scale_ == 1 && offset_ == 0) || (std::isinf(lower) && std::isinf(upper))) return;

  const auto pack = [&](double limit) {
    return integers ? std::round((limit - offset_) / scale_) : as_stored((limit - offset_) / scale_);
  };
  const std::pair<double, double> unpacked = std::minmax(pack(lower), pack(upper));
  nc_type type = type_;
  nc_inq_atttype(group_, id_, range.size() == 2 ? "valid_range" : std::isinf(lower) ? "valid_max" : "valid_min", &type);
  const bool reals = integers && (type == NC_FLOAT || type == NC_DOUBLE);
  const Vector values = sample();
  const auto keeps_most = [&](std::pair<double, double> limits) {
    return 2 * std::ranges::count_if(values,
                                     [&](double value) { return value >= limits.first && value <= limits.second; }) >
           std::ssize(values);
  };
  const auto [usual, other] = reals ? std::pair(unpacked, packed) : std::pair(packed, unpacked);
  std::tie(lowest_, highest_) = !keeps_most(usual) && keeps_most(other) ? other : usual;
}

double NetcdfVariable::decode(double stored) const {
  if (stored < 0) stored += wrap_;
  const bool valid = stored >= lowest_ && stored <= highest_ && std::ranges::find(missing_, stored) == missing_.end();
  return valid ? stored * scale_ + offset_ : not_a_number;
}

Box NetcdfVariable::box_of(std::optional<Record> record) const {
  std::vector<std::size_t> start(dimensions_.size() + 1);
  std::vector<std::size_t> count(start.size(), 1);
  std::ranges::transform(dimensions_, count.begin(), &Grid::Dimension::length);
  if (record) {
    start[record->dimension] = record->index;
    count[record->dimension] = 1;
  }
  return {start, count};
}

void NetcdfVariable::read(std::optional<Record> record, Vector& values) const {
  const Box box = box_of(record);
  const double entries = box.cells();
  if (entries > 1e7 && 4 * sizeof(double) * entries > memory_limit()) {
    throw error(fmt::format("{:.3g} values at once take more than a quarter of the memory", entries));
  }
  values.resize(static_cast<std::size_t>(entries));
  check(nc_get_vara_double(group_, id_, box.start.data(), box.count.data(), values.data()));
  for (double& value : values) value = decode(value);
}

/// Enlarges the chunk cache. A pass in C order returns to each compressed chunk many times, and should decompress it
/// once.
void NetcdfVariable::keep_chunks_in_use(const Box& box) const {
  int storage = NC_CONTIGUOUS;
  std::vector<std::size_t> chunk(box.count.size(), 1);
  std::size_t bytes = 0;
  if (nc_inq_var_chunking(group_, id_, &storage, chunk.data()) != NC_NOERR || storage != NC_CHUNKED ||
      nc_inq_type(group_, type_, nullptr, &bytes) != NC_NOERR)
    return;
  std::size_t chunks = 1;
  bool revisited = false;
  for (std::size_t d = 0; d < chunk.size(); ++d) {
    if (revisited) chunks *= (box.count[d] + chunk[d] - 1) / chunk[d];
    revisited = revisited || (chunk[d] > 1 && box.count[d] > 1);
    bytes *= chunk[d];
  }
  std::size_t present = 0;
  nc_get_var_chunk_cache(group_, id_, &present, nullptr, nullptr);
  if ((chunks + 1) * bytes > present)
    nc_set_var_chunk_cache(group_, id_, (chunks + 1) * bytes, 10 * chunks + 1009, 0.75);
}

Lazy<double> NetcdfVariable::open(std::optional<Record> record) const {
  constexpr Index page_length = 4096;
  constexpr double most_cells = 0x1p33;
  struct Page {
    Range cells;
    Vector values;
  };
  const Box box = box_of(record);
  if (box.cells() > most_cells)
    throw error(fmt::format("has {:.3g} values at one time, and the limit is {:.3g}", box.cells(), most_cells));
  keep_chunks_in_use(box);
  const auto size = static_cast<Index>(box.cells());
  return {size, [variable = *this, box, size, page = std::make_shared<Page>()](Index cell) {
            if (!page->cells.contains(cell)) {
              const Range cells = Range{cell - cell % page_length, page_length}.within({0, size});
              page->cells = {};
              page->values.resize(cells.count);
              box.for_each_part(cells, [&](const Box& part, Index at) {
                variable.check(nc_get_vara_double(variable.group_, variable.id_, part.start.data(), part.count.data(),
                                                  &page->values[at]));
              });
              for (double& value : page->values) value = variable.decode(value);
              page->cells = cells;
            }
            return page->values[cell - page->cells.first];
          }};
}

void NetcdfVariable::require_written(int status) const {
  if (status != NC_NOERR) throw RunError(error(fmt::format("cannot be written: {}", nc_strerror(status))).what());
}

void NetcdfVariable::sync() const { require_written(nc_sync(group_)); }

void NetcdfVariable::overwrite(std::optional<Record> record, std::span<const Index> cells, ConstSpan values) const {
  const Box box = box_of(record);
  keep_chunks_in_use(box);
  const auto [lowest, highest] = std::ranges::minmax(cells);
  const Range stretch{lowest, highest - lowest + 1};
  Vector stored(stretch.count);
  box.for_each_part(stretch, [&](const Box& part, Index at) {
    require_written(nc_get_vara_double(group_, id_, part.start.data(), part.count.data(), &stored[at]));
  });
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const double exact = (values[k] - offset_) / scale_;
    double& packed = stored[cells[k] - lowest];
    packed = type_ == NC_DOUBLE ? exact : type_ == NC_FLOAT ? as_stored(exact) : std::round(exact);
    const bool fits = wrap_ == 0 || (packed >= 0 && packed < wrap_);
    if (wrap_ > 0 && packed >= wrap_ / 2) packed -= wrap_;
    if (!fits || std::isnan(decode(packed)))
      throw RunError(
          error(
              fmt::format(
                  "{} lies outside its valid range, or would read as missing; bound it in model.lower and model.upper",
                  values[k]))
              .what());
  }
  box.for_each_part(stretch, [&](const Box& part, Index at) {
    require_written(nc_put_vara_double(group_, id_, part.start.data(), part.count.data(), &stored[at]));
  });
}

}  // namespace sutgsf
