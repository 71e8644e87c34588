#pragma once

#include "sutgsf/filter/local/local_domain.hpp"
#include "sutgsf/filter/recovery/alarm.hpp"
#include "sutgsf/math/vectors.hpp"

// The truth is lost in one place at a time, so in a local analysis each domain widens its own forecast.
namespace sutgsf {

inline bool domain_looks_lost(const DomainFit& fit) {
  if (fit.coverage == 0 || fit.misfit < 1.5 * fit.coverage) return false;
  const double count = square(fit.coverage) / fit.squared_coverage;
  return looks_lost(count * fit.misfit / fit.coverage, count, local_alarm);
}

/// Solves again with each wider forecast for as long as the likelihood rises.
inline void widen(LocalDomain& domain) {
  for (std::size_t attempt = 1; attempt < widenings.size(); ++attempt) {
    const double before = domain.fit().log_likelihood;
    domain.solve(widenings[attempt]);
    if (domain.fit().log_likelihood > before) continue;
    domain.solve(widenings[attempt - 1]);
    return;
  }
}

/// Beyond the edge of the observations, a state would keep all of its widening, cycle after cycle. So there it keeps no
/// more than twice what the observations have taken from it.
inline void limit_widening(const LocalDomain& domain, ConstSpan forecast, Span posterior) {
  // Of the tapers w, sum w^2 / sum w is about 0.7 among evenly spread observations, and smaller outside their area.
  if (domain.fit().squared_coverage >= 0.55 * domain.fit().coverage) return;
  const double grown = squared_norm(posterior) / squared_norm(forecast);
  const double most = square(square(domain.widening()) / grown);
  if (grown > most) copy_scaled(posterior, std::sqrt(most / grown), posterior);
}

}  // namespace sutgsf
