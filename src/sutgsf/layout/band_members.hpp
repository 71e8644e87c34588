#pragma once

#include "sutgsf/layout/rows.hpp"

// Between members' files and bands that have a column for each. No rank holds a whole member. Both are collective.
namespace sutgsf {

/// The ranks share the checks of the files, and each reads its own rows of all.
void read_members(Rows& rows, const MemberSource& source, View band);

/// Takes a member's states in their order, a piece at a time.
using MemberSink = std::function<void(Range states, ConstSpan values)>;
/// The ranks take the members in turn, so that each file has one writer.
void write_members(Rows& rows, ConstView band, const std::function<MemberSink(Index member)>& open);

}  // namespace sutgsf
