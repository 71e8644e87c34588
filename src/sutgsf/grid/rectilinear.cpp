#include <utility>

#include "sutgsf/grid/surface.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class Axis {
 public:
  /// With `may_be_open`, the values may cover only a part of the period.
  Axis(const Vector& values, double period, bool may_be_open) : length_(std::ssize(values)), period_(period) {
    for (Index k = 0; k < length_; ++k) {
      if (std::isfinite(values[k]))
        nodes_.push_back({k, period > 0 ? values[k] - period * std::floor(values[k] / period) : values[k]});
    }
    std::ranges::stable_sort(nodes_, {}, &Weighted::weight);
    if (period > 0 && nodes_.size() > 1) close_or_cut(may_be_open);
  }

  bool is_closed() const { return closed_; }
  /// Returns the upper or lower end node, with its coordinate in `weight`, and its distance from the next node.
  std::pair<Weighted, double> end(bool upper) const {
    const std::size_t last = upper ? nodes_.size() - 1 : 0;
    return {nodes_[last], nodes_.size() > 1 ? std::abs(nodes_[last].weight - nodes_[upper ? last - 1 : 1].weight) : 0};
  }

  /// Replaces the stencil with its tensor product with this axis's weights at `value`. It becomes empty if `value` is
  /// outside the axis.
  void extend(double value, Stencil& stencil) const {
    const Stencil before = std::exchange(stencil, {});
    for (const Weighted& own : around(value)) {
      for (const Weighted& part : before)
        stencil.push_back({part.index * length_ + own.index, part.weight * own.weight});
    }
  }

 private:
  void close_or_cut(bool may_be_open) {
    Vector gaps;
    for (std::size_t k = 0; k < nodes_.size(); ++k)
      gaps.push_back((k + 1 < nodes_.size() ? nodes_[k + 1].weight : nodes_[0].weight + period_) - nodes_[k].weight);
    const Index widest = std::ranges::max_element(gaps) - gaps.begin();
    const double gap = std::exchange(gaps[widest], 0);
    closed_ = !may_be_open || gap <= 1.5 * std::ranges::max(gaps);
    for (Index k = 0; k <= widest; ++k) nodes_[k].weight += period_;
    std::rotate(nodes_.begin(), nodes_.begin() + widest + 1, nodes_.end());
    if (closed_) nodes_.push_back({nodes_[0].index, nodes_[0].weight + period_});
  }

  Stencil around(double value) const {
    if (nodes_.size() < 2) return nodes_.empty() ? Stencil() : Stencil{{nodes_[0].index, 1}};
    const double lowest = nodes_.front().weight;
    const double highest = nodes_.back().weight;
    // Allows for coordinates stored in single precision.
    const double rounding = 2e-7 * std::max(std::abs(lowest), std::abs(highest));
    if (period_ > 0) value -= period_ * std::floor((value - lowest + (closed_ ? 0 : rounding)) / period_);
    if (!(value >= lowest - rounding && value <= highest + rounding)) return {};
    const auto upper = std::ranges::upper_bound(nodes_.begin() + 1, nodes_.end() - 1, value, {}, &Weighted::weight);
    const double width = upper->weight - upper[-1].weight;
    const double share = width > 0 ? std::clamp((value - upper[-1].weight) / width, 0.0, 1.0) : 0;
    return {{upper[-1].index, 1 - share}, {upper->index, share}};
  }

  Index length_;
  double period_;
  bool closed_ = false;
  /// The nodes by ascending coordinate. The coordinate is stored in `weight`.
  Stencil nodes_;
};

class Rectilinear final : public Surface {
 public:
  Rectilinear(const std::vector<Vector>& axes, const Space& space) : spherical_(space.spherical) {
    for (std::size_t d = 0; d < axes.size(); ++d)
      axes_.emplace_back(axes[d],
                         spherical_              ? (d == 1 ? 360 : 0)
                         : space.periods.empty() ? 0
                                                 : space.periods[d],
                         spherical_);
  }

  void locate(const double* point, Stencil& nodes) override {
    nodes = {{0, 1}};
    for (std::size_t d = 0; d < axes_.size(); ++d) axes_[d].extend(point[d], nodes);
    if (nodes.empty() && spherical_ && axes_[1].is_closed()) over_the_pole(point, nodes);
  }

 private:
  /// Interpolates across the pole along the meridian, between the last row on this side and the same row on the far
  /// side.
  void over_the_pole(const double* point, Stencil& nodes) const {
    const auto [row, spacing] = axes_[0].end(point[0] > 0);
    const double cap = 90 - (point[0] > 0 ? row.weight : -row.weight);
    if (!(cap > 0 && cap <= 1.01 * spacing && 90 - std::abs(point[0]) <= cap)) return;
    const double far = (cap - (90 - std::abs(point[0]))) / (2 * cap);
    for (const auto& [turn, share] : {std::pair(0, 1 - far), {180, far}}) {
      Stencil side{{row.index, share}};
      axes_[1].extend(point[1] + turn, side);
      nodes.insert(nodes.end(), side.begin(), side.end());
    }
  }

  bool spherical_;
  std::vector<Axis> axes_;
};

}  // namespace

std::unique_ptr<Surface> make_rectilinear(const std::vector<Vector>& axes, const Space& space) {
  return std::make_unique<Rectilinear>(axes, space);
}

}  // namespace sutgsf
