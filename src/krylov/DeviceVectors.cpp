// The loops of VectorSpace on a device.
#include "kernels/Reduction.hpp"
#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {
namespace {

using Portable::mostVectors;

/// With so many rows for a thread, its partial sums add little to the traffic.
constexpr std::size_t rowsOfAThread = 32;

}  // namespace

Kernels::Reduction& VectorSpace::reduction() {
  if (!reduction_) reduction_ = std::make_shared<Kernels::Reduction>();
  return *reduction_;
}

template <class T>
void VectorSpace::updateOnDevice(double factor, Out w, const std::vector<TermOf<T>>& terms,
                                 Pointer<float> copy) const {
  for (std::size_t first = 0; first == 0 || first < terms.size(); first += mostVectors) {
    Portable::Combine<T> kernel{localRows_, first == 0 ? factor : 1, w.write(), copy.write()};
    for (std::size_t k = first; k < std::min(first + mostVectors, terms.size()); ++k) {
      kernel.factors[kernel.terms] = terms[k].factor;
      kernel.vectors[kernel.terms++] = terms[k].vector.read();
    }
    launch(*device_, kernel);
  }
}

void VectorSpace::roundOnDevice(Out v, double unit, Pointer<float> copy) const {
  launch(*device_, Portable::Combine<float>{localRows_, 1, v.write(), copy.write(), unit, true});
}

template <class T>
void VectorSpace::dotsOnDevice(const std::vector<Pointer<const T>>& vectors, In x, Pointer<const T> y) {
  sums_.assign(2 * vectors.size() + 2, 0.0);
  for (std::size_t first = 0; first == 0 || first < vectors.size(); first += mostVectors) {
    Portable::Dots<T> kernel{reduction().prepare(*device_, localRows_, rowsOfAThread, 2 * mostVectors + 1),
                             x.read(), y.read()};
    for (std::size_t k = first; k < std::min(first + mostVectors, vectors.size()); ++k)
      kernel.vectors[kernel.terms++] = vectors[k].read();
    launch(*device_, kernel);
    const int width = 2 * kernel.terms + 1;
    Kernels::copy(width, reduction().fold(kernel.partials, width, width), Out(&sums_[2 * first]));
  }
}

double VectorSpace::largestOnDevice(In x) {
  return reduction().results(*device_, localRows_, Portable::Largest{x.read()})[0];
}

template void VectorSpace::updateOnDevice(double, Out, const std::vector<TermOf<double>>&,
                                          Pointer<float>) const;
template void VectorSpace::updateOnDevice(double, Out, const std::vector<TermOf<float>>&,
                                          Pointer<float>) const;
template void VectorSpace::dotsOnDevice(const std::vector<In>&, In, In);
template void VectorSpace::dotsOnDevice(const std::vector<Pointer<const float>>&, In, Pointer<const float>);

}  // namespace iSchur::Details
