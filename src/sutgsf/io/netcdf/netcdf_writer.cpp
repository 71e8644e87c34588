#include "sutgsf/io/netcdf/netcdf_writer.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <array>
#include <numeric>
#include <utility>

#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/io/netcdf/box.hpp"

namespace sutgsf {
namespace {

constexpr std::size_t most_pending = 1U << 15U;

}  // namespace

NetcdfWriter::NetcdfWriter(std::filesystem::path path, std::optional<Index> kept)
    : path_(std::move(path)), reopened_(kept), synced_records_(kept.value_or(0)) {
  std::size_t buffer_bytes = std::size_t{1} << 18U;
  // An absolute path, so that the library cannot take it for a URL.
  const std::filesystem::path name = canonical(absolute(path_).parent_path()) / path_.filename();
  if (reopened_ && !set_record_count(synced_records_)) throw write_error(path_);
  check(reopened_ ? nc__open(name.c_str(), NC_WRITE, &buffer_bytes, &id_)
                  : nc__create(name.c_str(), NC_CLOBBER | NC_64BIT_DATA, 0, &buffer_bytes, &id_));
  nc_set_fill(id_, NC_NOFILL, nullptr);
}

NetcdfWriter::~NetcdfWriter() {
  if (id_ >= 0) nc_close(id_);
  // On a full disk the header may count records that never arrived, and they would read as zeros.
  if (failed_) set_record_count(synced_records_);
}

// The library cannot shorten a file. In CDF-5 the count is the eight bytes after the first four, the highest first.
bool NetcdfWriter::set_record_count(std::size_t count) const {
  std::array<char, 8> bytes{};
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, count >>= 8U) *byte = static_cast<char>(count);
  std::fstream file(path_, std::ios::in | std::ios::out | std::ios::binary);
  return file.seekp(4).write(bytes.data(), bytes.size()).flush().good();
}

void NetcdfWriter::check(int status) {
  failed_ = failed_ || status != NC_NOERR;
  if (status != NC_NOERR) throw RunError(fmt::format("{}: cannot be written: {}", path_.string(), nc_strerror(status)));
}

bool NetcdfWriter::lacks(const std::string& name) const {
  int found = 0;
  return reopened_ && nc_inq_varid(id_, name.c_str(), &found) != NC_NOERR &&
         nc_inq_dimid(id_, name.c_str(), &found) != NC_NOERR;
}

int NetcdfWriter::add_dimension(const std::string& name, Index length) {
  int dimension = 0;
  check(reopened_ ? nc_inq_dimid(id_, name.c_str(), &dimension) : nc_def_dim(id_, name.c_str(), length, &dimension));
  return dimension;
}

int NetcdfWriter::define(const std::string& name, int type, const std::vector<int>& dimensions) {
  int variable = 0;
  check(reopened_
            ? nc_inq_varid(id_, name.c_str(), &variable)
            : nc_def_var(id_, name.c_str(), type, static_cast<int>(dimensions.size()), dimensions.data(), &variable));
  return variable;
}

int NetcdfWriter::add_variable(const std::string& name, const std::vector<int>& dimensions,
                               const std::string& long_name) {
  const int variable = define(name, NC_DOUBLE, dimensions);
  set_attribute(variable, "long_name", long_name);
  return variable;
}

NetcdfWriter::Records NetcdfWriter::add_records(const std::string& name, const std::vector<int>& dimensions,
                                                const std::string& long_name) {
  Records records{add_variable(name, dimensions, long_name), std::vector<std::size_t>(dimensions.size(), 1)};
  for (std::size_t d = 1; d < dimensions.size(); ++d) check(nc_inq_dimlen(id_, dimensions[d], &records.shape[d]));
  int growing = 0;
  check(nc_inq_unlimdim(id_, &growing));
  records.grows = dimensions[0] == growing;
  start_.resize(std::max(start_.size(), dimensions.size()));
  return records;
}

int NetcdfWriter::add_flags(const std::string& name, int dimension, const std::string& long_name,
                            const std::string& meanings) {
  const int variable = define(name, NC_INT, {dimension});
  std::vector<int> values(std::ranges::count(meanings, ' ') + 1);
  std::iota(values.begin(), values.end(), 0);
  set_attribute(variable, "long_name", long_name);
  set_attribute(variable, "flag_meanings", meanings);
  check(nc_put_att_int(id_, variable, "flag_values", NC_INT, values.size(), values.data()));
  check(nc_put_att_int(id_, variable, "valid_min", NC_INT, 1, values.data()));
  return variable;
}

void NetcdfWriter::add_names(const std::string& name, int dimension, Labels names) {
  Index width = 1;
  for (Index i = 0; i < names.size(); ++i) width = std::max(width, std::ssize(names[i]));
  const int variable = define(name, NC_CHAR, {dimension, add_dimension(name + "_length", width)});
  set_attribute(variable, "long_name", "name");
  set_attribute(variable, "_Encoding", "utf-8");
  names_.push_back({variable, static_cast<std::size_t>(width), std::move(names)});
}

void NetcdfWriter::set_attribute(int variable, const std::string& name, const std::string& text) {
  if (!reopened_) check(nc_put_att_text(id_, variable, name.c_str(), text.size(), text.data()));
}

void NetcdfWriter::set_attribute(int variable, const std::string& name, double value) {
  if (!reopened_) check(nc_put_att_double(id_, variable, name.c_str(), NC_DOUBLE, 1, &value));
}

void NetcdfWriter::end_definitions() {
  if (reopened_) return;
  check(nc_enddef(id_));
  for (const Names& entry : names_) {
    const auto put_names = [&](Range part) {
      std::string padded;
      for (Index i = 0; i < part.count; ++i) padded.append(entry.names[part.first + i]).resize((i + 1) * entry.width);
      const std::array<std::size_t, 2> start{static_cast<std::size_t>(part.first), 0};
      const std::array count{static_cast<std::size_t>(part.count), entry.width};
      check(nc_put_vara_text(id_, entry.id, start.data(), count.data(), padded.data()));
    };
    for_each_piece(entry.names.size(), put_names, piece_length / 8);
  }
}

void NetcdfWriter::write(int variable, ConstSpan values) { check(nc_put_var_double(id_, variable, values.data())); }

void NetcdfWriter::write(const Records& variable, Index record, const Pieces& values, bool is_placeholder) {
  const auto size = static_cast<Index>(
      std::reduce(variable.shape.begin(), variable.shape.end(), std::size_t{1}, std::multiplies<>()));
  RecordDigest digest(variable.id, record);
  for_each_piece(size, [&](Range piece) {
    const ConstSpan numbers = values(piece);
    if (variable.grows && !is_placeholder) digest.add(numbers);
    if (piece.count == size) {
      put_soon(variable, record, numbers);
      return;
    }
    Box whole{std::vector<std::size_t>(variable.shape.size()), variable.shape};
    whole.start[0] = record;
    whole.for_each_part(piece, [&](const Box& part, Index at) {
      check(nc_put_vara_double(id_, variable.id, part.start.data(), part.count.data(), &numbers[at]));
    });
  });
  if (variable.grows && !is_placeholder) digest_ += digest.value();
}

// Variables of fixed size lie far apart, and the library moves its whole buffer at each change between them.
void NetcdfWriter::put_soon(const Records& variable, Index record, ConstSpan values) {
  if (variable.grows || values.size() >= most_pending) {
    start_[0] = record;
    check(nc_put_vara_double(id_, variable.id, start_.data(), variable.shape.data(), values.data()));
    return;
  }
  Pending& pending = pending_[variable.id];
  if (!pending.values.empty() &&
      (pending.values.size() >= most_pending || record != pending.first + static_cast<Index>(pending.shape[0])))
    put(variable.id, pending);
  if (pending.values.empty()) {
    pending.shape = variable.shape;
    pending.first = record;
  }
  pending.shape[0] = record - pending.first + 1;
  pending.values.insert(pending.values.end(), values.begin(), values.end());
}

void NetcdfWriter::put(int variable, Pending& pending) {
  if (pending.values.empty()) return;
  start_[0] = pending.first;
  check(nc_put_vara_double(id_, variable, start_.data(), pending.shape.data(), pending.values.data()));
  pending.values.clear();
}

// The library ignores what the system's close returns, so only a sync shows a late error.
void NetcdfWriter::close() {
  sync();
  sync_to_disk(path_);
  check(nc_close(std::exchange(id_, -1)));
}

void NetcdfWriter::sync() {
  for (auto& [variable, pending] : pending_) put(variable, pending);
  check(nc_sync(id_));
  int records = 0;
  check(nc_inq_unlimdim(id_, &records));
  if (!failed_ && records >= 0) check(nc_inq_dimlen(id_, records, &synced_records_));
}

std::string netcdf_version() {
  const std::string whole = nc_inq_libvers();
  return whole.substr(0, whole.find(' '));
}

}  // namespace sutgsf
