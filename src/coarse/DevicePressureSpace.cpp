#include "coarse/CoarseSpace.hpp"
#include "device/Catalogue.hpp"

namespace iSchur::Details {
namespace {

using Kernels::Buffer;

/// A Z is stored in T.
template <class T>
class DevicePressureSpace final : public CoarseSpace {
 public:
  DevicePressureSpace(const MatrixPtr& A, PressureSettings settings, Device& device)
      : A_(A),
        pattern_(A->on(&device).pattern),
        pressure_(A->withBlockSize(1)),
        settings_(std::move(settings)),
        device_(device),
        b_(A->blockSize()),
        weights_(&device, "", settings_.weighsUnknowns ? A->numColumns() * b_ : A->numRows()),
        scratch_(&device, "", A->numCells() * Portable::Inversion<0>::room(A->blockSize())),
        scales_(&device, "", storesProduct() ? A->numRows() : 0),
        couplings_(&device, "", storesProduct() ? A->pattern().numEntries() * b_ : 0) {}

  MatrixPtr matrix() const override { return pressure_; }

  void compute() override {
    hasOthers_ = false;
    const Portable::Matrix<double> A = A_->on(&device_).view();
    const bool byColumns = settings_.weighsUnknowns;
    if (settings_.weights) {
      Kernels::copy(A_->numRows(), settings_.weights().data(), weights_.data());
    } else {
      launch(device_,
             Portable::FindWeights{A, settings_.index, byColumns, weights_.write(), scratch_.write()});
    }
    if (byColumns) A_->halo().fetch(weights_.data(), weights_.data() + A_->numRows());
    launch(device_, Portable::PressureMatrix{A, settings_.index, byColumns, weights_.read(),
                                             pressure_->overwrite(device_).values.write()});
    if (storesProduct()) launch(device_, Portable::TakeDifferences<T>{A, settings_.index, product()});
  }

  void restrict(In r, Out coarse, bool transposed) const override {
    launch(device_,
           Portable::RestrictCells{cells(), b_, index(), weightsIf(!transposed), r.read(), coarse.write()});
  }

  void prolong(In e, Out z, bool transposed) const override {
    launch(device_, Portable::ProlongCells{cells(), b_, index(), weightsIf(transposed), e.read(), z.write()});
  }

  bool storesProduct() const override { return settings_.storesProduct && !settings_.weighsUnknowns; }

  void subtractProduct(In r, Out e, Out out) const override {
    pressure_->halo().fetch(e, e + cells());
    launch(device_, Portable::SubtractDifferences<T>{product(), r.read(), {e.read()}, out.write()});
  }

  void subtractProductTranspose(In z, Out coarse) const override {
    launch(device_, Portable::SubtractTransposedDifferences<T>{product(), pattern_->byColumn(),
                                                               static_cast<std::size_t>(A_->numColumns()),
                                                               z.read(), coarse.write()});
    pressure_->halo().accumulate(coarse + cells(), coarse);
  }

  LinearMap roughProduct() override {
    if constexpr (std::is_same_v<T, float>) {
      if (!storesProduct()) return {};
      if (others_.size() == 0) others_ = {&device_, "", couplings_.size() * (b_ - 1)};
      if (!std::exchange(hasOthers_, true))
        launch(device_, Portable::TakeOtherColumns{A_->on(&device_).view(), settings_.index, scales_.read(),
                                                   others_.write()});
      return [this](In x, Out y) {
        A_->halo().fetch(x, ghosts_.beside(x));
        launch(device_, Portable::MultiplyRoughly{product(),
                                                  others_.read(),
                                                  settings_.index,
                                                  {x.read(), ghosts_.beside(x).read(), A_->numCells()},
                                                  y.write()});
      };
    }
    return {};
  }

  void tally(Tally& tally) const override {
    tally.storedEntries += static_cast<Global>(weights_.size() + scales_.size() + couplings_.size()) +
                           A_->pattern().numEntries();
    tally.bytes += static_cast<Global>(Kernels::bytesOf(weights_, scratch_, scales_, couplings_, others_,
                                                        ghosts_, pressure_->pattern().values) +
                                       pressure_->haloBytes());
  }

 private:
  std::size_t cells() const { return A_->numCells(); }
  std::size_t index() const { return settings_.index; }

  /// For the side of the equations, unless it is the unknowns that are weighed.
  Portable::Read<double> weightsIf(bool isOfEquations) const {
    return isOfEquations != settings_.weighsUnknowns ? weights_.read() : Portable::Read<double>();
  }

  Portable::Differences<T> product() const {
    return {pattern_->offsets(), pattern_->columns(), couplings_.write(),
            scales_.write(),     A_->numCells(),      b_};
  }

  MatrixPtr A_;
  Kernels::PlacedPatternPtr pattern_;
  std::shared_ptr<DistributedMatrix> pressure_;
  PressureSettings settings_;
  Device& device_;
  std::size_t b_;
  Buffer<double> weights_, scratch_, scales_;
  Buffer<T> couplings_;
  Buffer<float> others_;
  bool hasOthers_ = false;
  Work ghosts_{"", A_->ghosts().size() * b_};
};

}  // namespace

CoarseSpacePtr makePressureSpace(const MatrixPtr& A, PressureSettings settings, Device& device) {
  if (settings.mayUseFloats)
    return std::make_unique<DevicePressureSpace<float>>(A, std::move(settings), device);
  return std::make_unique<DevicePressureSpace<double>>(A, std::move(settings), device);
}

}  // namespace iSchur::Details
