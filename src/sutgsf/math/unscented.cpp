#include "sutgsf/math/unscented.hpp"

#include <cmath>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void draw_sigma_points(ConstSpan centre, ConstView root, double radius, Matrix& points) {
  assert(std::ssize(centre) == root.rows());
  const Index directions = root.cols();
  points.resize(root.rows(), 2 * directions + 1);
  for (Index i = 0; i < root.rows(); ++i) {
    const double* direction = root.row(i).data();
    double* plus = points.row(i).data();
    double* minus = plus + directions;
    const double middle = centre[i];
    for_each_pack(directions, [&]<int Width>(Index j) {
      const Pack<Width> offset = radius * load<Width>(direction + j);
      store(plus + j, middle + offset);
      store(minus + j, middle - offset);
    });
    minus[directions] = middle;
  }
}

void unscented_roots(ConstView images, SigmaScaling scaling, Span mean, View first_order, View second_order) {
  assert(images.has_shape(std::ssize(mean), 2 * first_order.cols() + 1) && first_order.rows() == images.rows() &&
         second_order.has_shape(images.rows(), first_order.cols()));
  const Index directions = first_order.cols();
  const auto count = static_cast<double>(directions);
  const double radius = scaling.radius;
  const double half_inverse = 0.5 / radius;
  const double bias_share = (std::sqrt(std::max(square(radius) + count * scaling.excess, 0.0)) - radius) / count;
  for (Index i = 0; i < images.rows(); ++i) {
    const double* plus = images.row(i).data();
    const double* minus = plus + directions;
    const double middle = minus[directions];
    double* first = first_order.row(i).data();
    double* second = second_order.row(i).data();
    const auto difference = [&]<int Width>(Index j) {
      const Pack<Width> up = load<Width>(plus + j) - middle;
      const Pack<Width> down = load<Width>(minus + j) - middle;
      const Pack<Width> bend = half_inverse * (up + down);
      store(first + j, half_inverse * (up - down));
      store(second + j, bend);
      return bend;
    };
    Pack<> bends{};
    Index j = 0;
    for (; j + pack_width <= directions; j += pack_width) bends += difference.operator()<pack_width>(j);
    double bias = sum_of_lanes(bends);
    for (; j < directions; ++j) bias += difference.operator()<1>(j);
    bias *= 2 * half_inverse;
    mean[i] = middle + bias;
    if (bias_share == 0) continue;
    for (j = 0; j < directions; ++j) second[j] += bias_share * bias;
  }
}

}  // namespace sutgsf
