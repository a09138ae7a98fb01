// Stand-ins that let the library link while these methods are being written.
#include "matching/Matching.hpp"
#include "pbilum/Pbilum.hpp"

namespace iSchur::Details {

__attribute__((weak)) MethodPtr makePbilum(const MatrixPtr&, const Options&) {
  throw Error("iSchur: not built yet.");
}
__attribute__((weak)) MethodPtr makeMatched(const MatrixPtr&, const Options&, MethodFactory) {
  throw Error("iSchur: not built yet.");
}

}  // namespace iSchur::Details
