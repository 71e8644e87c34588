#include "sutgsf/io/netcdf/cdf5_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {
namespace {

/// Reads the items of Unidata's specification of CDF-5 one after another.
class HeaderCursor {
 public:
  enum class Tag : std::uint8_t { dimensions = 10, variables = 11, attributes = 12 };

  explicit HeaderCursor(const std::filesystem::path& path) : path_(path), file_(path, std::ios::binary) {}

  std::uint64_t offset() const { return offset_; }

  void require(bool sound) const {
    if (!sound)
      throw InputError(fmt::format("{}: its header is damaged or cut short before byte {}", path_.string(), offset_));
  }

  /// Reads `count` bytes, and the zeros that pad them to a multiple of four.
  std::string text(std::uint64_t count) {
    constexpr std::uint64_t longest = 1U << 24U;
    require(count <= longest);
    std::string bytes((count + 3) / 4 * 4, '\0');
    offset_ += bytes.size();
    require(file_.read(bytes.data(), std::ssize(bytes)).good() &&
            bytes.find_first_not_of('\0', count) == std::string::npos);
    bytes.resize(count);
    return bytes;
  }

  std::uint64_t number(std::uint64_t bytes = 8) {
    std::uint64_t value = 0;
    for (const unsigned char byte : text(bytes)) value = value << 8U | byte;
    return value;
  }

  /// Calls `read_item` with the name of each item in a list, to read the rest of that item.
  void list(Tag tag, auto read_item) {
    const std::uint64_t found = number(4);
    const std::uint64_t count = number();
    require(found == (count == 0 ? 0 : static_cast<std::uint64_t>(tag)));
    std::set<std::string> names;
    while (names.size() < count) {
      const std::string name = text(number());
      require(!name.empty() && is_utf8(name) && names.insert(name).second);
      read_item(name);
    }
  }

  Cdf5Header::Attributes attributes() {
    constexpr std::array<std::uint64_t, 12> type_sizes{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    Cdf5Header::Attributes all;
    list(Tag::attributes, [&](const std::string& name) {
      const std::uint64_t type = number(4);
      const std::uint64_t count = number();
      require(type < type_sizes.size() && count <= UINT32_MAX);
      all[name] = {type, text(count * type_sizes.at(type))};
    });
    return all;
  }

 private:
  std::filesystem::path path_;
  std::ifstream file_;
  std::uint64_t offset_ = 0;
};

}  // namespace

Cdf5Header::Cdf5Header(const std::filesystem::path& path) {
  require_file(path);
  HeaderCursor cursor(path);
  cursor.require(cursor.text(4) == "CDF\x05");
  cursor.require(cursor.number() <= INT64_MAX);  // the number of records
  cursor.list(HeaderCursor::Tag::dimensions,
              [&](const std::string& name) { dimensions.push_back({name, cursor.number()}); });
  attributes = cursor.attributes();
  cursor.list(HeaderCursor::Tag::variables, [&](const std::string& name) {
    Variable& variable = variables.emplace_back(Variable{name});
    for (std::uint64_t left = cursor.number(); left > 0; --left) {
      const std::uint64_t dimension = cursor.number();
      cursor.require(dimension < dimensions.size());
      variable.shape.push_back(dimensions[dimension]);
    }
    variable.attributes = cursor.attributes();
    variable.type = cursor.number(4);
    variable.bytes = cursor.number();
    variable.offset = cursor.number();
  });

  // The variables of fixed size follow the header, and the first record follows them.
  std::uint64_t end = cursor.offset();
  for (const bool with_records : {false, true}) {
    for (const Variable& variable : variables) {
      if (variable.has_records() != with_records) continue;
      cursor.require(variable.offset == end);
      end += variable.bytes;
    }
  }
}

const Cdf5Header::Variable* Cdf5Header::find(const std::string& name) const {
  const auto found = std::ranges::find(variables, name, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

}  // namespace sutgsf
