#include "sutgsf/filter/mixture/weigh.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Turns the logarithms that `weight` refers to into weights that sum to one, and returns the log of their sum.
double normalize(Branches branches, auto weight) {
  double largest = -infinity;
  for (Branch* branch : branches) largest = std::max(largest, weight(*branch));
  if (largest == -infinity) return largest;
  double total = 0;
  for (Branch* branch : branches) total += weight(*branch) = std::exp(weight(*branch) - largest);
  for (Branch* branch : branches) weight(*branch) /= total;
  return largest + std::log(total);
}

/// Each state weighs the branches by the observations around it. A branch's own weight is the mean of these.
double weigh_locally(Branches branches, Rows& rows, Vector& sums) {
  for (Branch* branch : branches) {
    const double log_prior = std::log(branch->prior_weight);
    branch->local_weight = branch->local_log_likelihood;
    for (double& weight : branch->local_weight) weight += log_prior;
  }
  const Index count = std::ssize(branches);
  sums.resize(count + 1);
  rows.sum(as_column(sums), [&](Range own, View part) {
    for (Index i = own.first; i < own.end(); ++i)
      part(count, 0) += normalize(branches, [i](Branch& branch) -> double& { return branch.local_weight[i]; });
    for (Index b = 0; b < count; ++b) {
      for (double& weight : Span(branches[b]->local_weight).subspan(own.first, own.count)) {
        weight = std::max(weight, 1e-300);  // so that any few of the branches can be merged among themselves
        part(b, 0) += weight / static_cast<double>(rows.all());
      }
    }
  });
  for (Index b = 0; b < count; ++b) branches[b]->weight = sums[b];
  return branches[0]->statistics.domain_share * sums[count];
}

}  // namespace

Branches list_branches(std::span<Outcome> outcomes, bool weighted, std::vector<Branch*>& list) {
  list.clear();
  for (Outcome& outcome : outcomes) {
    for (Branch& branch : outcome.branches) {
      if (!weighted || branch.weight != 0) list.push_back(&branch);
    }
  }
  return list;
}

double total_weight_at(Branches branches, Index state) {
  double total = 0;
  for (const Branch* branch : branches) total += branch->weight_at(state);
  return total;
}

InnovationStatistics weigh(Branches branches, Rows& rows, Vector& scratch) {
  for (Branch* branch : branches) {
    branch->weight = std::log(branch->prior_weight) + branch->statistics.log_likelihood;
    branch->local_weight.clear();
  }
  const bool local = branches.size() > 1 && branches[0]->statistics.domain_share > 0;
  InnovationStatistics mixture{
      .log_likelihood = local ? weigh_locally(branches, rows, scratch)
                              : normalize(branches, [](Branch& branch) -> double& { return branch.weight; })};
  for (const Branch* branch : branches) {
    if (branch->weight <= 0) continue;  // its misfit may be infinite
    mixture.misfit += branch->weight * branch->statistics.misfit;
    mixture.increment += branch->weight * branch->statistics.increment;
    mixture.bias += branch->weight * branch->statistics.bias;
    mixture.inflation_score += branch->weight * branch->statistics.inflation_score;
  }
  return mixture;
}

double total_weight(Branches branches) {
  double total = 0;
  for (const Branch* branch : branches) total += branch->weight;
  return total;
}

void weighted_mean(Branches branches, Vector& mean) {
  // Offsets from the heaviest branch, so that a state on which all branches agree keeps its exact value.
  const Branch& anchor = **std::ranges::max_element(branches, {}, &Branch::weight);
  mean = anchor.mean;
  if (branches.size() == 1) return;
  for (Index i = 0; i < std::ssize(mean); ++i) {
    double offset = 0;
    for (const Branch* branch : branches) offset += branch->weight_at(i) * (branch->mean[i] - anchor.mean[i]);
    mean[i] += offset / total_weight_at(branches, i);
  }
}

Index stacked_columns(Branches branches) {
  Index width = 0;
  for (const Branch* branch : branches) width += branch->root.cols() + 1;
  return width;
}

void stack_roots(Branches branches, ConstSpan mean, Range rows, Matrix& stacked) {
  stacked.resize(rows.count, stacked_columns(branches));
  for (Index i = rows.first; i < rows.end(); ++i) {
    const double total = total_weight_at(branches, i);
    Span rest = stacked.row(i - rows.first);
    for (const Branch* branch : branches) {
      const double factor = std::sqrt(branch->weight_at(i) / total);
      copy_scaled(rest, factor, branch->root.row(i));
      rest[branch->root.cols()] = factor * (branch->mean[i] - mean[i]);
      rest = rest.subspan(branch->root.cols() + 1);
    }
  }
}

void merge_pasts(Branches branches, Vector& mean, Matrix& stacked) {
  const auto swap_past_and_present = [&] {
    for (Branch* branch : branches) {
      std::swap(branch->mean, branch->past.mean);
      std::swap(branch->root, branch->past.root);
    }
  };
  swap_past_and_present();
  weighted_mean(branches, mean);
  stack_roots(branches, mean, stacked);
  swap_past_and_present();
}

}  // namespace sutgsf
