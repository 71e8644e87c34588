#include "sutgsf/io/lists/listing.hpp"

#include <fmt/format.h>

#include "sutgsf/base/text.hpp"

namespace sutgsf {

std::string Listing::place(Index row) const {
  return lines.empty() ? fmt::format("{}: observation {}", path.string(), row + 1)
                       : fmt::format("{}:{}", path.string(), lines[row]);
}

std::vector<std::string> ListRequest::coordinate_roles() const {
  std::vector<std::string> roles{"lat", "lon", "depth", "height", "pressure"};
  for (const std::string& axis : axes) {
    if (std::ranges::count(roles, axis) == 0) roles.push_back(axis);
  }
  return roles;
}

std::string role_of(const std::string& name) {
  static const std::map<std::string, std::string> spellings{
      {"longitude", "lon"}, {"long", "lon"}, {"latitude", "lat"}, {"altitude", "height"}};
  const auto found = spellings.find(fold(name));
  return found == spellings.end() ? fold(name) : found->second;
}

}  // namespace sutgsf
