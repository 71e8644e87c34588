#pragma once

#include "sutgsf/layout/rows.hpp"

// These functions move an ensemble between its members' files and bands that have one column for each member. No rank
// holds a whole member. Both are collective.
namespace sutgsf {

/// The ranks divide the checking of the files among them. Then each reads its own rows from every file.
void read_members(Rows& rows, const MemberSource& source, View band);

/// A function that receives one member's values in the order of the states, one range at a time.
using MemberSink = std::function<void(Range states, ConstSpan values)>;
/// The members are assigned to the ranks in turn, so that each file has one writer.
void write_members(Rows& rows, ConstView band, const std::function<MemberSink(Index member)>& open);

}  // namespace sutgsf
