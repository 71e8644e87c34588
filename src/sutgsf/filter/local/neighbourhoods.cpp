#include "sutgsf/filter/local/neighbourhoods.hpp"

#include <map>
#include <string_view>
#include <unordered_map>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Neighbour = Neighbourhoods::Neighbour;

/// Rounded, so that a grid's lists come out equal whatever rounding its coordinates carry.
double weight_at(double z) { return z < 2 ? std::floor(gaspari_cohn(z) * 0x1p40 + 0.5) * 0x1p-40 : 0; }

std::size_t hash_of(std::span<const Neighbour> list) {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(list.data()), list.size_bytes()});
}

}  // namespace

Neighbourhoods::Neighbourhoods(const Space& space, const Options& options, const Domains& domains, const Sites& sites)
    : space_(space), options_(options), domains_(domains), sites_(sites) {
  std::map<int, std::vector<Index>> by_reach;
  for (Index place = 0; place < sites.size; ++place) {
    if (!std::isnan(half_width_of(sites_, place, options_)))
      by_reach[std::ilogb(half_width_of(sites_, place, options_))].push_back(place);
  }
  for (auto& [exponent, places] : by_reach) {
    Vector flat;
    double widest = 0;
    for (const Index place : places) {
      embed(space, &sites.positions.held()[place * space.dimensions], flat);
      widest = std::max(widest, half_width_of(sites_, place, options_));
    }
    const Index width = std::ssize(flat) / std::ssize(places);
    scales_.push_back({std::move(places), widest, {std::move(flat), width}});
  }
}

double half_width_of(const Sites& sites, Index place, const Options& options) {
  return sites.half_widths.empty() || sites.half_widths[place] == 0 ? options.localization.value_or(0)
                                                                    : sites.half_widths[place];
}

void Neighbourhoods::search_column(const double* position, Search& search) const {
  const bool periodic = has_periods(space_);
  search.column.clear();
  search.flat.clear();
  embed(space_, position, search.flat);
  for (const Scale& scale : scales_) {
    scale.tree.within(search.flat.data(), 2.000001 * scale.widest, search.found);
    for (const auto& [point, squared_chord] : search.found) {
      const Index place = scale.places[point];
      const double gap = periodic ? distance(space_, position, &sites_.positions.held()[place * space_.dimensions])
                                  : distance_of_chord(space_, std::sqrt(squared_chord));
      if (const double weight = weight_at(gap / half_width_of(sites_, place, options_)); weight > 0)
        search.column.push_back({place, weight});
    }
  }
  // The tree's own order would depend on which other observations a band has.
  if (sites_.part) std::ranges::sort(search.column, {}, &Neighbour::offset);
}

Neighbourhoods::List Neighbourhoods::on_level(double level, Search& search) const {
  if (!options_.vertical_localization || std::isnan(level) || sites_.levels.empty()) return {0, search.column};
  const double inverse = 1 / *options_.vertical_localization;
  search.level.clear();
  for (const auto& [place, weight] : search.column) {
    const double z = std::abs(sites_.levels[place] - level) * inverse;
    if (const double factor = std::isnan(z) ? 1 : weight_at(z); factor > 0)
      search.level.push_back({place, weight * factor});
  }
  return {0, search.level};
}

Neighbourhoods::List Neighbourhoods::around(Index domain, Search& search) const {
  if (domain < std::ssize(entries_)) {
    const Entry& entry = entries_[domain];
    return {entry.first,
            std::span(neighbours_).subspan(starts_[entry.list], starts_[entry.list + 1] - starts_[entry.list])};
  }
  if (!has_place(domain)) return {};
  if (search.centre != domains_.centre(domain)) {
    search.centre = domains_.centre(domain);
    search_column(&space_.states.held()[search.centre * space_.dimensions], search);
  }
  return on_level(space_.levels.empty() ? not_a_number : space_.levels[domains_.states({domain, 1})[0]], search);
}

void Neighbourhoods::estimate_work(const Rows& rows, Span by_block) const {
  constexpr Index sampled_one_in = 8;
  constexpr double per_domain = 20;
  constexpr double per_state = 20;
  Search search;
  for (Index block = 0, d = 0; block < std::ssize(by_block); ++block) {
    const Range own = rows.rows_of(rows.own_blocks().first + block);
    by_block[block] = per_state * static_cast<double>(own.count);
    double observations = 0;
    for (Index k = 0; d < domains_.size() && domains_.start(d) < own.end(); ++d, ++k) {
      if (k % sampled_one_in == 0) observations = static_cast<double>(around(d, search).neighbours.size());
      by_block[block] += per_domain + observations;
    }
  }
}

void Neighbourhoods::store() {
  std::unordered_map<std::size_t, Index> known;
  std::vector<Neighbour> list;
  Search search;
  for (Index domain = 0; domain < domains() && has_place(domain); ++domain) {
    const std::span<const Neighbour> found = around(domain, search).neighbours;
    require(std::ssize(found) <= max_stored_neighbours, "filter.localization.half_width",
            options_.localization.value_or(0),
            "small enough that no state has more than 20000 observations within twice of it");
    list.assign(found.begin(), found.end());
    std::ranges::sort(list, {}, &Neighbour::offset);
    const Index first = list.empty() ? 0 : list[0].offset;
    for (Neighbour& neighbour : list) neighbour.offset -= first;

    const auto [match, is_new] = known.try_emplace(hash_of(list), std::ssize(starts_) - 1);
    entries_.push_back({first, match->second});
    if (!is_new && std::ranges::equal(around(domain, search).neighbours, list)) continue;
    entries_.back().list = std::ssize(starts_) - 1;
    neighbours_.insert(neighbours_.end(), list.begin(), list.end());
    starts_.push_back(std::ssize(neighbours_));
  }
}

}  // namespace sutgsf
