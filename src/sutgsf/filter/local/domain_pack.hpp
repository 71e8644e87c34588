#pragma once

#include "sutgsf/filter/local/local_domain.hpp"
#include "sutgsf/math/lanes.hpp"

namespace sutgsf {

/// LocalDomain's update for one domain in each lane, which is about twice as fast. It takes the ordinary ones: a few
/// states, a few dozen columns, and observations that are not far more precise than the forecast.
class DomainPack {
 public:
  static bool suits(Index width, Index states) { return width <= 64 && states <= width; }

  int size() const { return size_; }
  bool full() const { return size_ == pack_width; }
  void clear() { size_ = 0; }
  /// Takes the next lane, with the arguments of LocalDomain::gather.
  void add(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift);
  void solve(const LocalDepartures& departures);

  /// Whether this lane was within reach of the series. If not, its other results are of no use.
  bool solved(int lane) const { return InverseRoot::suits_series(bound_[lane]); }
  const DomainFit& fit(int lane) const { return fits_[lane]; }
  /// The mean of z in this lane, which is valid until the next call.
  ConstSpan coefficients(int lane);

  /// As LocalDomain::posterior_rows, for each lane's states. The two views may be the same.
  void posterior_rows(const ByLane<std::span<const Index>>& states, ConstView root, View out);

 private:
  struct Equation {
    const double* equivalents;
    double precision;
    double innovation;
  };

  Pack<> add_up();

  int size_ = 0;
  Index width_ = 0;
  double tolerance_ = 0;
  ByLane<std::vector<Equation>> equations_;
  ByLane<DomainFit> fits_;
  ByLane<double> bound_{};
  Lanes rows_, gram_, factor_, solution_, vectors_;
  Vector zeros_, coefficients_;
  LanesInverseRoot inverse_root_;
};

}  // namespace sutgsf
