#include "sutgsf/base/packet.hpp"

namespace sutgsf {

char* Packet::resize(std::size_t size) {
  if (size > bytes_.size()) bytes_.resize(size + size / 8);
  size_ = size;
  return bytes_.data();
}

}  // namespace sutgsf
