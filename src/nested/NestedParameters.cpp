#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> nestedParameters() { return {}; }

}  // namespace iSchur::Details
