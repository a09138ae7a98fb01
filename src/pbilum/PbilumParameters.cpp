#include "parameters/Table.hpp"
#include "pbilum/Pbilum.hpp"

namespace iSchur::Details {

std::vector<Parameter> pbilumParameters() { return {}; }

void applyPbilumPreset(Options& /*options*/) {}

}  // namespace iSchur::Details
