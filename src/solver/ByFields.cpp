#include "solver/ByFields.hpp"

#include "solver/FieldSolver.hpp"
#include "transform/cells/Regrouping.hpp"

namespace iSchur::Details {
namespace {

class ByFields final : public Method {
 public:
  ByFields(MatrixPtr A, Options options, UserData data, std::shared_ptr<const FoundFields> found)
      : A_(std::move(A)), options_(std::move(options)), data_(std::move(data)), found_(std::move(found)) {}

  void compute() override {
    if (!body_) build(found_ ? *found_ : searchFields(A_, options_, data_));
    found_.reset();
    body_->compute();
  }

  void apply(In r, Out z) const override { body_->apply(r, z); }
  void applyTranspose(In r, Out z) const override { body_->applyTranspose(r, z); }
  bool hasTranspose() const override { return !body_ || body_->hasTranspose(); }
  bool varies() const override { return body_ && body_->varies(); }
  void tally(Tally& tally) const override { body_->tally(tally); }

 private:
  void build(const FoundFields& found) {
    auto copy = found.order ? std::make_unique<Regrouping>(A_, *found.order) : nullptr;
    if (copy) data_ = copy->carry(std::move(data_));
    body_ = makeBlockFactorization(copy ? copy->matrix() : A_, found.split, [this](const FieldTask& task) {
      return makeFieldSolver(task, options_, data_);
    });
    if (copy) body_ = std::make_unique<Transformed>(std::move(copy), std::move(body_));
  }

  MatrixPtr A_;
  Options options_;
  UserData data_;
  std::shared_ptr<const FoundFields> found_;
  MethodPtr body_;
};

}  // namespace

MethodPtr makeFields(MatrixPtr A, Options options, UserData data, std::shared_ptr<const FoundFields> found) {
  return std::make_unique<ByFields>(std::move(A), std::move(options), std::move(data), std::move(found));
}

}  // namespace iSchur::Details
