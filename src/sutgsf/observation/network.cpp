#include "sutgsf/observation/network.hpp"

#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

std::shared_ptr<Network> Network::none() {
  const auto network = std::make_shared<Network>();
  network->observer = std::make_unique<SparseOperator>();
  network->errors.terms.resize(1);
  return network;
}

}  // namespace sutgsf
