#include "sutgsf/filter/mixture/merger.hpp"

#include "sutgsf/filter/mixture/weigh.hpp"

namespace sutgsf {

double Merger::reduce(const Plan& plan, Branches branches, Component& reduced) {
  reduced.weight = total_weight(branches);
  merge(branches, reduced.mean, variance_);
  return reduced.weight * truncate(plan, reduced.root);
}

double Merger::reduce_each(const Plan& plan, Outcomes& outcomes, Pool<Component>& mixture) {
  double lost = 0;
  mixture.clear();
  for (Outcome& outcome : outcomes) {
    if (!list_branches({&outcome, 1}, true, list_).empty()) lost += reduce(plan, list_, mixture.add());
  }
  return lost;
}

}  // namespace sutgsf
