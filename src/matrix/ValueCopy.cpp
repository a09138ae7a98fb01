#include "matrix/ValueCopy.hpp"

namespace iSchur::Details {

void ValueCopy::learn(Device& device, const DistributedMatrix& source, const Kernels::BlockMatrix& target,
                      const std::function<void()>& copy) {
  constexpr Global firstNumber = 2;
  if (source.comm().any(source.pattern().numValues() + target.numValues() > INT32_MAX))
    throw Error("iSchur: a matrix and its copy would pass 2^31 values on one device. Use more ranks.");
  const Distribution values(source.comm(), static_cast<Global>(source.pattern().numValues()));
  source.withNumberedValues(firstNumber + values.first(), copy);
  std::vector<Global> origins(target.numValues());
  std::vector<Index> ones;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    origins[i] = static_cast<Global>(target.values[i]) - firstNumber;
    if (target.values[i] == 1) ones.push_back(static_cast<Index>(i));
  }
  shuffle_ = Shuffle(values, origins, 1);
  ones_ = Kernels::Buffer<double>::of(&device, std::vector<double>(ones.size(), 1.0));
  placesOfOnes_ = {std::move(ones), 1};
  layout_ = source.pattern().layout;
}

}  // namespace iSchur::Details
