#include "sutgsf/io/fields/member_files.hpp"

#include <fmt/format.h>
#include <glob.h>

#include <array>
#include <cstring>
#include <map>
#include <numeric>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_names.hpp"
#include "sutgsf/io/csv/csv_table.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"

namespace sutgsf {

namespace fs = std::filesystem;

namespace {

/// The members for which a table of weights has had no row so far.
class UnlistedMembers {
 public:
  /// A cell may spell a name as this release writes it, as release 0.2 did, or plainly, as a person would.
  explicit UnlistedMembers(const MemberFiles& members) : listed_(members.size()) {
    const fs::path common = members.folder();
    for (Index member = 0; member < members.size(); ++member) {
      const std::string name = members.paths[member].lexically_relative(common).string();
      spellings_[0].emplace(file_name_cell(name), member);
      spellings_[1].emplace(earlier_file_name_cell(name), member);
      spellings_[2].emplace(name, member);
    }
  }

  /// Returns the first unlisted member that the cell can mean, which then counts as listed.
  std::optional<Index> take(const std::string& cell) {
    for (const std::multimap<fs::path, Index>& spelling : spellings_) {
      for (auto [entry, end] = spelling.equal_range(cell); entry != end; ++entry) {
        if (listed_[entry->second]) continue;
        listed_[entry->second] = true;
        return entry->second;
      }
    }
    return std::nullopt;
  }

  std::optional<Index> first() const {
    const auto found = std::find(listed_.begin(), listed_.end(), false);
    return found == listed_.end() ? std::nullopt : std::optional(found - listed_.begin());
  }

 private:
  std::array<std::multimap<fs::path, Index>, 3> spellings_;
  std::vector<bool> listed_;
};

/// A weight is at most 1, so its mark cannot separate thousands. The reader's guess at the decimal mark is not used,
/// since members with names such as "1,5" mislead it.
double weight_in(const CsvTable& table, const CsvRow& row, std::size_t column) {
  const std::string& cell = row.cells[column];
  const std::optional<double> weight = NumberStyle{cell.find(',') == std::string::npos ? '.' : ',', true}.parse(cell);
  return weight ? *weight : table.number(row, column);
}

}  // namespace

fs::path MemberFiles::folder() const {
  fs::path common = paths[0].parent_path();
  for (const fs::path& path : paths) {
    while (std::ranges::mismatch(common, path).in1 != common.end()) common = common.parent_path();
  }
  return common;
}

void MemberFiles::read_weights(const fs::path& table) {
  const CsvRequest request{.path = table,
                           .table = "prior",
                           .columns = {{"member"}, {"component"}, {"weight"}},
                           .header = true,
                           .comments = false,
                           .wide = false};
  CsvTable rows(request);
  const auto column = [&](const char* name) { return rows.find({name}, "prior.members"); };
  const auto [member, component, weight] = std::array{column("member"), column("component"), column("weight")};
  UnlistedMembers unlisted(*this);
  std::vector<fs::path> ordered;
  std::vector<Index> counts;
  weights.clear();
  for (CsvRow row; rows.next(row);) {
    const std::optional<Index> found = unlisted.take(row.cells[member]);
    if (!found)
      throw rows.reader().error(
          row, fmt::format("{} is not one of prior.members; they must keep their names", quote(row.cells[member])));
    ordered.push_back(paths[*found]);
    const double own_weight = weight_in(rows, row, weight);
    if (rows.number(row, component) == static_cast<double>(weights.size() + 1)) {
      weights.push_back(own_weight);
      counts.push_back(0);
    }
    if (weights.empty() || rows.number(row, component) != static_cast<double>(weights.size()) ||
        own_weight != weights.back() || weights.back() < 0)
      throw rows.reader().error(row, "components must count up from 1, each with one weight that is at least 0");
    ++counts.back();
  }
  if (const std::optional<Index> left = unlisted.first())
    throw InputError(fmt::format("{}: has no row for the member {}", table.string(), quote(name_of(*left).string())));
  if (std::ranges::min(counts) != std::ranges::max(counts) || counts[0] < 2 ||
      std::abs(std::reduce(weights.begin(), weights.end()) - 1) > 1e-6)
    throw InputError(fmt::format(
        "{}: the components must have equally many members, at least 2, and weights that sum to 1", table.string()));
  paths = std::move(ordered);
}

void MemberFiles::write_weights(const fs::path& table, ConstSpan new_weights) const {
  WholeCsv file(table);
  for (const char* heading : {"member", "component", "weight"}) file.rows().text(heading);
  file.rows().end_row();
  for (Index member = 0; member < size(); ++member) {
    const Index component = member / (size() / std::ssize(new_weights));
    file.rows().file_name(name_of(member).string());
    file.rows().whole_number(component + 1);
    file.rows().number(new_weights[component]);
    file.rows().end_row();
  }
  file.commit();
}

std::vector<fs::path> files_matching(const fs::path& folder, const std::string& pattern) {
  std::string escaped;
  const auto add = [&](const std::string& text, const char* plain) {
    for (const char letter : text) escaped.append(std::strchr(plain, letter) != nullptr ? "\\" : "") += letter;
  };
  if (!pattern.starts_with('/')) add(folder.string() + "/", "*?[\\");
  add(pattern, "?[\\");
  glob_t found{};
  glob(escaped.c_str(), GLOB_NOSORT, nullptr, &found);
  std::vector<fs::path> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  std::ranges::sort(
      paths, [](const fs::path& one, const fs::path& other) { return strverscmp(one.c_str(), other.c_str()) < 0; });
  return paths;
}

}  // namespace sutgsf
