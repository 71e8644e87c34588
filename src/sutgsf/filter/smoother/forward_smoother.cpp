#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/filter/smoother/smoother.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class ForwardSmoother final : public Smoother {
 public:
  using Smoother::Smoother;

  /// The past is counted, and grows as the records come.
  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) override {
    const Index past = sizes.workload.records * sizes.states;
    const Index branches = sizes.components * shape.branches;
    room(end_, sizes.states, branches * (shape.columns + 1));
    room.add(5 * Matrix::bytes_for(past, sizes.directions) +
             static_cast<double>(2 * branches) * Matrix::bytes_for(past, shape.columns + 1));
  }

  // Inflation acts as a noise between the past and the cycle's start, so the past's part on the columns shrinks by it.
  void add_past(const Plan& plan, Widening widening, Split& parts) override {
    if (times_.empty()) return;
    lent_ = past_;
    for (Index row = 0; row < lent_.root.rows(); ++row)
      copy_scaled(lent_.root.row(row), 1 / widening.at(row % states()), past_.root.row(row));
    split(lent_, {}, {plan.components, context().settings.complement, context().settings.eta}, pieces_);
    std::swap(parts.past_centres, pieces_.centres);
    std::swap(parts.past_root, pieces_.roots[0]);
    parts.past_times = std::ssize(times_);
  }

  void add(Branches branches, Widening /*widening*/, ConstSpan mean, ConstSpan variance) override {
    variance_.assign(variance.begin(), variance.end());
    if (times_.empty()) return;
    stack_roots(branches, mean, end_);
    merge_pasts(branches, past_.mean, stacked_);
    for (Index row = 0; row < stacked_.rows(); ++row)
      elsewhere_[row] +=
          squared_norm(past_.root.row(row)) - squared_norm(lent_.root.row(row)) + squared_norm(stacked_.row(row));
  }

  void set_truncated(const Pool<Component>& mixture) override {
    apart_ = mixture.size() > 1;
    newest_ = mixture[0];
    if (times_.empty()) return;
    find_turn();
    past_.root.resize(stacked_.rows(), turn_.cols());
    rows().multiply(past_.root, stacked_, turn_);
    for (Index row = 0; row < stacked_.rows(); ++row)
      elsewhere_[row] = std::max(elsewhere_[row] - squared_norm(past_.root.row(row)), 0.0);
  }

  void mark(double time) override {
    // The past rides on one root's columns, and a prior's terms stay apart until they are observed.
    if (apart_)
      throw InputError(
          "smoother.lag: with a local analysis and a mixture prior, the first time needs an observed value");
    const bool again = !times_.empty() && times_.back() == time;
    if (again) times_.pop_back();  // a further row at the same time takes the record's place
    records_ += again ? 0 : 1;
    const Index kept = std::min(std::ssize(times_), context().settings.smoother_lag.value_or(0));
    const Range staying{(std::ssize(times_) - kept) * states(), kept * states()};
    times_.erase(times_.begin(), times_.end() - kept);
    times_.push_back(time);
    stacked_.resize(staying.count + states(), newest_.root.cols());
    if (kept > 0) copy(stacked_, past_.root.view().band(staying.first, staying.count));
    copy(stacked_.view().band(staying.count, states()), newest_.root);
    past_.root.assign(stacked_);
    for (Vector* values : {&past_.mean, &elsewhere_}) {
      values->erase(values->begin(), values->begin() + staying.first);
      values->resize(staying.count);
    }
    for (Index i = 0; i < states(); ++i) {
      past_.mean.push_back(newest_.mean[i]);
      elsewhere_.push_back(std::max(variance_[i] - squared_norm(newest_.root.row(i)), 0.0));
    }
  }

  void smooth(const Show& show, Index newest) override {
    Estimate smoothed{.std = Vector(states())};
    for (Index layer = std::ssize(times_) - 1, record = records_ - 1; layer >= 0; --layer, --record) {
      if (record > newest) continue;
      const Index first = layer * states();
      smoothed.time = times_[layer];
      smoothed.mean.assign(past_.mean.begin() + first, past_.mean.begin() + first + states());
      for (Index i = 0; i < states(); ++i)
        smoothed.std[i] = std::sqrt(squared_norm(past_.root.row(first + i)) + elsewhere_[first + i]);
      show(record, finished(smoothed, past_.root.view().band(first, states())));
    }
  }

  Index records() const override { return records_; }
  void transfer(Packet& packet) override {
    rows().transfer(packet, past_.mean);
    rows().transfer(packet, past_.root);
    rows().transfer(packet, elsewhere_);
    packet(times_, records_);
  }

 private:
  Index states() const { return context().system.states; }

  /// The orthonormal columns V that best give root = end V, with each state in its own standard deviations:
  /// V = C (C' C)^-1/2, with C = end' root.
  void find_turn() {
    const Index directions = newest_.root.cols();
    turn_.resize(end_.cols(), directions);
    set_identity(turn_);
    bool unchanged = end_.cols() >= directions;
    for (Index i = 0; unchanged && i < states(); ++i)
      unchanged = std::ranges::equal(newest_.root.row(i), end_.row(i).first(directions));
    if (!rows().any(!unchanged)) return;
    for (Index i = 0; i < states(); ++i) copy_scaled(end_.row(i), variance_[i] > 0 ? 1 / variance_[i] : 0, end_.row(i));
    cross_.resize(end_.cols(), directions);
    rows().sum(cross_, [&](Range own, View part) {
      multiply_transposed(part, end_.view().band(own.first, own.count), newest_.root.view().band(own.first, own.count));
    });
    gram_.resize(directions, directions);
    upper_gram(gram_, cross_);
    pairs_.compute(gram_);
    transpose(gram_, pairs_.vectors());
    for (Index k = 0; k < directions; ++k) {
      const double value = pairs_.values()[k];
      copy_scaled(gram_.row(k), value > 1e-14 * pairs_.values()[0] ? 1 / std::sqrt(value) : 0, gram_.row(k));
    }
    set_product(along_, cross_, pairs_.vectors());
    multiply(turn_, along_, gram_);
  }

  /// The records within the lag, the oldest first.
  Component past_;
  Vector times_;
  /// By row: the variance that lies on none of the columns.
  Vector elsewhere_;
  Index records_ = 0;
  bool apart_ = false;

  Component lent_, newest_;
  Vector variance_;
  Split pieces_;
  Matrix end_, stacked_, cross_, gram_, along_, turn_;
  Eigenpairs pairs_;
};

}  // namespace

std::unique_ptr<Smoother> make_forward_smoother(const Context& context) {
  return std::make_unique<ForwardSmoother>(context);
}

}  // namespace sutgsf
