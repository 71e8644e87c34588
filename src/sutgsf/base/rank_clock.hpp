#pragma once

#include <optional>

namespace sutgsf {

/// What a model assumes of the links between ranks.
struct Interconnect {
  double latency = 2e-6;
  /// In bytes a second: 100 Gbit/s.
  double bandwidth = 12.5e9;

  double seconds(double messages, double bytes) const { return messages * latency + bytes / bandwidth; }
};

/// The time by which this process measures its phases. It is the wall's, unless a scaling study has more ranks than
/// cores and asks for a model: then it is the thread's own processor time, and each call that waits for other ranks
/// sets it to when that call would have ended on the given network.
class RankClock {
 public:
  /// In seconds, from any origin.
  static double now();
  static void model(const Interconnect& network);
  /// Nothing for the wall's time.
  static const std::optional<Interconnect>& network();
  /// Of a modelled clock.
  static void set(double seconds);
};

}  // namespace sutgsf
