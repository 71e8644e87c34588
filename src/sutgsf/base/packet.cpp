#include "sutgsf/base/packet.hpp"

namespace sutgsf {

char* Packet::resize(std::size_t size) {
  if (size > bytes_.size()) bytes_.resize(static_cast<std::size_t>(growth * static_cast<double>(size)));
  size_ = size;
  return bytes_.data();
}

}  // namespace sutgsf
