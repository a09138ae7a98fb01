#include "solver/Automatic.hpp"

#include <climits>

#include "base/Phase.hpp"
#include "policy/CoarseChoice.hpp"
#include "policy/Structure.hpp"
#include "transform/matching/Matching.hpp"

namespace iSchur::Details {
namespace {

/// Half factors save a few percent of an iteration, which a solve as long as this may well have lost to them.
constexpr int longForHalves = 40;

}  // namespace

Automatic::Automatic(Recipe start, UserData data, const CellFinder& findCells)
    : start_(std::move(start)), data_(std::move(data)), placing_(start_) {
  arrange(findCells);
  survey(true);
  const Options options = candidates_->recipeFor(Candidate::Suggested).options();
  UserData cut = arrangement_->cutFor(options);
  if (!choosesUnderMatching(options, arrangement_->matrix()->blockSize(), cut) &&
      !candidates_->mayStartWithFields() && options.order != Order::Tiles)
    guess_.emplace(arrangement_->matrix(), options, std::move(cut), options.matching == Switch::On);
}

void Automatic::drop() {
  watch_.reset();
  composite_ = nullptr;
  body_.reset();
}

void Automatic::arrange(const CellFinder& findCells, bool hasChangedInKind) {
  const auto dropArrangement = [&] {
    guess_.reset();
    candidates_.reset();
    arrangement_.reset();
  };
  if (arrangement_ && (arrangement_->isRegrouped() || arrangement_->data().wellRows ||
                       arrangement_->isTransposed() || arrangement_->hasCutAged(hasChangedInKind)))
    dropArrangement();
  Recipe recipe = start_;
  Cells cells = findCells(recipe);
  if (arrangement_ && !cells.copy && !cells.wellRows) return placing_.adopt(recipe);
  dropArrangement();
  arrangement_.emplace(std::move(cells), recipe, data_);
  placing_ = std::move(recipe);
}

void Automatic::survey(bool isGuess) {
  candidates_.emplace(placing_, arrangement_->matrix(), arrangement_->data(), lessons_, isGuess);
  if (!candidates_->callForTranspose() || arrangement_->isTransposed()) return;
  guess_.reset();
  arrangement_->transpose();
  survey(isGuess);
}

Built Automatic::build(Candidate candidate) {
  drop();
  const MatrixPtr A = arrangement_->matrix();
  Recipe recipe = candidates_->recipeFor(candidate);
  const Options& options = recipe.options();
  UserData data = arrangement_->cutFor(options);
  noteSubdomains(recipe, *A, arrangement_->data(), arrangement_->subdomains());
  std::optional<FinePart> fine = std::exchange(guess_, std::nullopt);
  if (fine && !fine->serves(options)) fine.reset();
  const auto compose = [this](FinePart part, const Recipe& whole, bool isLive) {
    auto composite = std::make_unique<Composite>(std::move(part), whole, isLive);
    composite_ = composite.get();
    return composite;
  };
  TwoLevel* coarse = nullptr;
  if (choosesUnderMatching(options, A->blockSize(), data)) {
    body_ = makeMatched(A, options, [compose, recipe, data](const Transform& matched) {
      Recipe inner = recipe;
      chooseParts(inner, *matched.matrix(), data, surveyPressure(*matched.matrix(), Kernels::sample));
      return compose({matched.matrix(), inner.options(), matched.carry(data), false}, inner, false);
    });
  } else {
    if (!fine)
      fine.emplace(A, options, std::move(data), options.matching == Switch::On,
                   isByFields(candidate) ? candidates_->fields() : nullptr);
    body_ = compose(std::move(*fine), recipe, !arrangement_->isCopy() && data_.depth == 0);
    coarse = composite_->coarse();
  }
  auto watch = std::make_unique<Watch>(recipe, *A, coarse, largest_);
  body_->compute();
  watch_ = std::move(watch);
  return {*body_, composite_->recipe(), coarse};
}

void Automatic::choose() {
  static const std::string choosing = "iSchur::compute::choose";
  const Phase phase(choosing);
  survey(false);
  if (const std::optional<Candidate> learnt = lessons_.rescue.candidate) return void(build(*learnt));
  verdict_ = holdTrials(*candidates_, *arrangement_->matrix(), [&](Candidate one) { return build(one); });
  if (!candidates_->isTrusted()) watch_->watchEnergy(*body_);
  int& life = lessons_.fallbackLife;
  if (verdict_.winner == Candidate::Suggested || isByFields(verdict_.winner)) return void(life = 1);
  watch_->expireAfter(life);
  life += std::min(life, INT_MAX - life);
}

void Automatic::compute(double largest, const CellFinder& findCells) {
  largest_ = largest;
  const int applies = std::exchange(applies_, 0);
  std::unique_ptr<Watch> watch = std::move(watch_);
  arrangement_->refresh();
  isUneven_ = hasUnevenRows(*arrangement_->matrix(), largest);
  const bool hasBadHalves = watch && !lessons_.againstHalves.empty() && options().halfFactors == Switch::On;
  bool hasChangedInKind = false;
  if (watch && !hasBadHalves) {
    const bool isMatched = body_.get() != composite_;
    watch->noteApplies(applies, lessons_);
    if (!isMatched) composite_->takeValues(watch->expectsToKeep());
    try {
      const Stage aged = watch->findAged(largest);
      hasChangedInKind = aged == Stage::Kind;
      if (hasChangedInKind) lessons_.rescue = {};
      if (aged > Stage::Choices) {
        isMatched ? body_->compute() : composite_->computeFrom(aged, watch->expectsToKeep());
        return void(watch_ = std::move(watch));
      }
    } catch (const Breakdown&) {  // other choices may do
      lessons_.rescue = {};
    }
  }
  watch.reset();
  drop();
  if (findCells) arrange(findCells, hasChangedInKind);
  try {
    choose();
  } catch (...) {
    watch_.reset();
    lessons_.rescue = {};
    throw;
  }
}

void Automatic::compute() {
  const DistributedMatrix& A = *arrangement_->matrix();
  compute(A.comm().max(A.surveyValues(deviceOf(start_.options().execution)).largest), nullptr);
}

void Automatic::run(In r, Out z, bool transposed, bool counts) const {
  applies_ += static_cast<int>(counts && applies_ < INT_MAX / 2);
  arrangement_->run(composite_->device(), r, z, transposed,
                    [&](In in, Out out, bool turned) { body_->applyAs(in, out, turned); });
}

void Automatic::startingGuess(In r, Out z, bool transposed) const {
  arrangement_->run(composite_->device(), r, z, transposed, [&](In in, Out out, bool turned) {
    Kernels::fill(arrangement_->matrix()->numRows(), 0, out);
    body_->startingGuess(in, out, turned);
  });
}

bool Automatic::hasTranspose() const {
  return body_ ? body_->hasTranspose() : !guess_ || guess_->method->hasTranspose();
}

void Automatic::tally(Tally& tally) const {
  tally.bytes += static_cast<Global>(arrangement_->bytes() + watch_->bytes());
  if (arrangement_->isTransposed())
    tally.notes.emplace_back(
        "The matrix is the transpose of a reservoir's Jacobian. The choices are those for that Jacobian, "
        "whose preconditioner is applied transposed.");
  if (deviceOf(start_.options().execution) != composite_->device())
    tally.notes.emplace_back(
        "This method has no kernels for a device, so it runs on the host, behind one copy each way.");
  body_->tally(tally);
}

LinearMap Automatic::roughProduct() {
  const bool isOffered = options().floatProducts == Switch::On && lessons_.againstFloatProducts.empty() &&
                         !arrangement_->isCopy() && body_.get() == composite_ &&
                         composite_->coarse() != nullptr;
  return isOffered ? composite_->coarse()->stages().front().space->roughProduct() : nullptr;
}

void Automatic::noteSolve(int iterations, double digits, bool hasLostToFloats) {
  watch_->noteSolve(iterations, digits);
  if (hasLostToFloats && start_.isOpen(&Options::floatProducts))
    lessons_.againstFloatProducts = "With them, a solve has needed a restart.";
  if (iterations > longForHalves && options().halfFactors == Switch::On &&
      start_.isOpen(&Options::halfFactors))
    lessons_.againstHalves = "With them, a solve has taken " + std::to_string(iterations) + " iterations.";
}

double Automatic::shortfall() const {
  // Under a reservoir's two stages M r is half to twice the error, and under others down to a fiftieth.
  // Cycles side by side can miss far more of an error that their unknowns share, as under buoyancy.
  constexpr double ofReservoir = 2, usual = 100, ofUnevenCycles = 1e4;
  const bool hasSeveralCycles = options().ellipticUnknowns.size() > 1;
  // The papers count iterations by the residual, so their preset asks for more only where M r is large.
  if ((isReservoir() && !hasSeveralCycles) || options().preset != Preset::Default) return ofReservoir;
  return hasSeveralCycles && isUneven_ ? ofUnevenCycles : usual;
}

std::optional<Candidate> Automatic::strongerCandidate() const {
  Tally own;
  if (verdict_.winner == Candidate::Fields) body_->tally(own);
  return candidates_->strongerThan(verdict_.winner, own.lacksPatches);
}

bool Automatic::canStrengthen() const {
  return !lessons_.rescue.isLast && (lessons_.rescue.candidate || strongerCandidate());
}

void Automatic::strengthen(double gain) {
  Lessons::Rescue& rescue = lessons_.rescue;
  rescue.gains[verdict_.winner] = gain;
  const auto take = [&](Candidate candidate) {
    build(candidate);
    std::string stalled;
    for (const auto& [one, digits] : rescue.gains)
      stalled += (stalled.empty() ? "" : ", and under ") + nameOf(one);
    verdict_ = {candidate,
                "A solve has stalled under " + stalled + ". It has gone on with " + nameOf(candidate) + "."};
    rescue.candidate = candidate;
  };
  for (auto next = strongerCandidate(); next; next = candidates_->strongerThan(*next)) {
    try {
      return take(*next);
    } catch (const Error&) {  // it has broken down, or passed the memory limit
    }
  }
  rescue.isLast = true;
  const auto best = std::max_element(rescue.gains.begin(), rescue.gains.end(),
                                     [](const auto& a, const auto& b) { return a.second < b.second; });
  if (best->first != verdict_.winner || !watch_) take(best->first);
}

}  // namespace iSchur::Details
