#include <numbers>
#include <numeric>

#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// points = centre + radius root C, where the l rows of C are orthonormal and each sums to zero. At the usual radius,
/// sqrt(l), the root is then that of the points' sample covariance. C is the discrete cosine basis: its entries are
/// all small, so that no point lies far out along a single direction.
class SimplexRule final : public SigmaRule {
 public:
  Index points(Index directions) const override { return directions + 1; }
  Index curvature_columns(Index /*directions*/) const override { return 0; }
  bool keeps_members() const override { return true; }

  void draw(ConstSpan centre, ConstView root, double radius, Matrix& points) override {
    use(root.cols());
    points.resize(root.rows(), root.cols() + 1);
    multiply_entrywise(points, root, corners_);
    for (Index i = 0; i < root.rows(); ++i) {
      for (double& value : points.row(i)) value = centre[i] + radius * value;
    }
  }

  void moments(ConstView images, SigmaScaling scaling, Span mean, View first_order, View /*second_order*/) override {
    constexpr Index band = 64;
    use(first_order.cols());
    for (Index first = 0; first < images.rows(); first += band) {
      departures_.assign(images.band(first, std::min(band, images.rows() - first)));
      for (Index i = 0; i < departures_.rows(); ++i) {
        // From the first point, so that a state on which all agree keeps its value and no variance.
        const Span row = departures_.row(i);
        const double origin = row[0];
        for (double& value : row) value -= origin;
        mean[first + i] = origin + std::accumulate(row.begin(), row.end(), 0.0) / static_cast<double>(row.size());
        copy_scaled(row, 1 / scaling.radius, row);
      }
      multiply(first_order.band(first, departures_.rows()), departures_, transposed_);
    }
  }

  double reach(ConstSpan root_row) override {
    use(std::ssize(root_row));
    row_.resize(root_row.size() + 1);
    multiply_row(row_, root_row, corners_);
    return std::abs(std::ranges::max(row_, {}, [](double x) { return std::abs(x); }));
  }

  /// The median of three, since one wild point would carry the mean away.
  double middle(ConstSpan images) override {
    const auto finite = [&](std::size_t j) { return std::isfinite(images[j]) ? images[j] : 0; };
    const double first = finite(0);
    const double last = finite(images.size() - 1);
    return std::clamp(finite(images.size() / 2), std::min(first, last), std::max(first, last));
  }

  void adopt_members(Matrix& root, Index members) override {
    use(members - 1);
    const Index others = root.cols() - members;
    Matrix adopted(root.rows(), root.cols() - 1);
    multiply_entrywise(adopted.columns(0, members - 1), root.columns(0, members), transposed_);
    copy(adopted.columns(members - 1, others), root.columns(members, others));
    root = std::move(adopted);
  }

 private:
  void use(Index directions) {
    if (corners_.rows() == directions) return;
    const auto count = static_cast<double>(directions + 1);
    corners_.resize(directions, directions + 1);
    for (Index k = 0; k < directions; ++k) {
      for (Index j = 0; j <= directions; ++j) {
        const Index phase = (k + 1) * (2 * j + 1) % (4 * (directions + 1));
        corners_(k, j) = std::sqrt(2 / count) * std::cos(std::numbers::pi / 2 * static_cast<double>(phase) / count);
      }
    }
    transposed_.resize(directions + 1, directions);
    transpose(transposed_, corners_);
  }

  Matrix corners_, transposed_, departures_;
  Vector row_;
};

}  // namespace

std::unique_ptr<SigmaRule> make_simplex_rule() { return std::make_unique<SimplexRule>(); }

}  // namespace sutgsf
