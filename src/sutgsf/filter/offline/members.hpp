#pragma once

#include "sutgsf/filter/local/domains.hpp"
#include "sutgsf/filter/team.hpp"

namespace sutgsf {

/// An ensemble too large to copy, of which each rank holds the states of its own domains. The domains are cut into
/// blocks that depend on the case alone, so that sums over them have the same bits on any number of ranks.
class Members {
 public:
  /// Without a local analysis the coordinates may be empty.
  Members(Index count, Index states, const Coordinates& coordinates, const Options& options, Team& team);

  Index count() const { return count_; }
  Team& team() const { return team_; }
  const Domains& domains() const { return domains_; }
  Range own_blocks() const { return blocks_of(team_.rank()); }
  Range domains_of(Range blocks) const;
  /// Where these domains' states are among this rank's.
  Range places_of(Range domains) const;
  Index own_states() const { return places_of(domains_of(own_blocks())).count; }

  void set(Index member, ConstSpan state);
  ConstSpan own_part(Index member) const { return values_.row(member); }
  /// One row for each of these places, and one column for each member.
  void get_rows(Range places, Matrix& rows) const;
  void set_rows(Index first_place, ConstView rows);

  /// Collective: puts every rank's part of a state together, on the receiver.
  void collect(ConstSpan own, int receiver, Vector& state) const;
  /// Collective: adds up one row for each own block, in the blocks' order, for every rank.
  Vector sum(ConstView by_block) const;

 private:
  Range blocks_of(int rank) const { return Range{0, blocks_}.part(rank, team_.size()); }

  Index count_;
  Team& team_;
  Domains domains_;
  Index blocks_;
  /// One row for each member.
  Matrix values_;
};

}  // namespace sutgsf
