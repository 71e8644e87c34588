#include "sutgsf/io/netcdf/classic_size.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <limits>
#include <vector>

namespace sutgsf {
namespace {

double padded(double bytes) { return 4 * std::ceil(bytes / 4); }

/// Walks the header as Unidata's specification of CDF-1, CDF-2 and CDF-5 lays it out. Sizes are doubles, so that a
/// damaged header cannot make them overflow.
class Header {
 public:
  explicit Header(const std::filesystem::path& path) : file_(path, std::ios::binary) {
    file_.ignore(3);
    version_ = file_.get();
  }

  double end_of_data() {
    const double records = count();
    std::vector<double> lengths;
    each_in_list([&] { lengths.push_back(count()); });
    skip_attributes();
    double end = 0;
    std::vector<std::pair<double, double>> growing;  // each record variable's offset, and its bytes in one record
    each_in_list([&] {
      double cells = 1;
      bool grows = false;
      for (double left = count(); left > 0 && file_; --left) {
        const double id = count();
        const double length = id < static_cast<double>(lengths.size()) ? lengths[static_cast<std::size_t>(id)] : 1;
        grows = grows || length == 0;
        cells *= std::max(length, 1.0);
      }
      skip_attributes();
      const double bytes = cells * type_size();
      count();
      const double begin = number(version_ == 1 ? 4 : 8);
      if (grows) growing.emplace_back(begin, bytes);
      if (!grows) end = std::max(end, begin + bytes);
    });
    double record_bytes = 0;
    for (const auto& [begin, bytes] : growing) record_bytes += growing.size() == 1 ? bytes : padded(bytes);
    const bool streamed = records >= (version_ == 5 ? 0x1p63 : 0xFFFFFFFF);
    for (const auto& [begin, bytes] : growing) {
      if (records > 0 && !streamed) end = std::max(end, begin + (records - 1) * record_bytes + bytes);
    }
    return file_ ? end : std::numeric_limits<double>::infinity();
  }

 private:
  double number(int bytes) {
    double value = 0;
    for (; bytes > 0; --bytes) value = 256 * value + std::max(file_.get(), 0);
    return value;
  }
  double count() { return number(version_ == 5 ? 8 : 4); }
  void skip(double bytes) { file_.seekg(static_cast<std::streamoff>(std::min(padded(bytes), 1e15)), std::ios::cur); }

  double type_size() {
    constexpr std::array<double, 12> sizes{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    return sizes.at(static_cast<std::size_t>(std::min(number(4), 11.0)));
  }

  /// Calls `read` for each item of a list in the header, after skipping the name with which each item starts.
  template <class Read>
  void each_in_list(Read read) {
    number(4);
    for (double left = count(); left > 0 && file_; --left) {
      skip(count());
      read();
    }
  }

  void skip_attributes() {
    each_in_list([&] {
      const double size = type_size();
      skip(size * count());
    });
  }

  std::ifstream file_;
  int version_ = 1;
};

}  // namespace

bool is_cut_short(const std::filesystem::path& path) {
  return Header(path).end_of_data() > static_cast<double>(file_size(path));
}

}  // namespace sutgsf
