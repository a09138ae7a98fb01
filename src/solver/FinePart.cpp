#include "solver/FinePart.hpp"

#include "base/Phase.hpp"
#include "methods/ischur/IncompleteSchur.hpp"
#include "methods/nested/Nested.hpp"
#include "methods/pbilum/Pbilum.hpp"
#include "methods/schwarz/Schwarz.hpp"
#include "solver/ByFields.hpp"
#include "transform/matching/Matching.hpp"

namespace iSchur::Details {

FinePart::FinePart(MatrixPtr matrix, Options given, UserData userData, bool matched,
                   std::shared_ptr<const FoundFields> fields)
    : A(std::move(matrix)), options(std::move(given)), data(std::move(userData)) {
  static const std::string name = "iSchur::symbolic::fine";
  const Phase phase(name);
  if (matched) {
    method = makeMatched(A, options, [own = options, carried = data](const Transform& matching) {
      return FinePart(matching.matrix(), own, matching.carry(carried), false).method;
    });
  } else if (options.method == MethodKind::ISchur) {
    method = makeIncompleteSchur(A, decomposition(), options);
  } else if (options.method == MethodKind::Schwarz) {
    method = makeSchwarz(A, Partition(*data.partition), options);
  } else if (options.method == MethodKind::Pbilum) {
    method = makePbilum(A, options, data.scales);
  } else if (options.method == MethodKind::Fields) {
    method = makeFields(A, options, data, std::move(fields));
  } else {
    method = makeNested(A, options, data.filter ? &*data.filter : nullptr, *data.partition);
  }
}

bool FinePart::serves(const Options& other) const {
  return options.method == other.method &&
         (options.method != MethodKind::Fields || options.patches == other.patches) &&
         options.order == other.order && options.interiorLevel == other.interiorLevel &&
         options.safeFactors == other.safeFactors && options.halfFactors == other.halfFactors &&
         options.symmetric == other.symmetric && (options.combine == other.combine || !options.isSymmetric());
}

const DecompositionPtr& FinePart::decomposition() {
  if (!parts) parts = std::make_shared<Decomposition>(*A, Partition(*data.partition), options.liftHubs);
  return parts;
}

}  // namespace iSchur::Details
