#pragma once

#include <optional>

namespace sutgsf {

/// The latency, in seconds, and the bandwidth that a performance model assumes for the network between ranks.
struct Interconnect {
  double latency = 2e-6;
  /// In bytes per second. The default is 100 Gbit/s.
  double bandwidth = 12.5e9;

  double seconds(double messages, double bytes) const { return messages * latency + bytes / bandwidth; }
};

/// The clock with which this process times its phases. Normally it is the wall clock. A scaling study with more ranks
/// than cores can ask for a modelled clock instead. That counts the thread's own processor time, and each call that
/// waits for other ranks sets it to the time at which the call would have ended on the given network.
class RankClock {
 public:
  /// Returns the time in seconds from an arbitrary origin.
  static double now();
  static void model(const Interconnect& network);
  /// Returns the network of the modelled clock, or nothing if the wall clock is in use.
  static const std::optional<Interconnect>& network();
  /// Sets the current time of the modelled clock.
  static void set(double seconds);
};

}  // namespace sutgsf
