#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <string>

namespace iSchur {

/// Lets `builder` make "Preconditioner Type" = `name`, for operators that wrap a Tpetra::RowMatrix. The
/// sublist `name` of "Preconditioner Types" holds the "ischur:" keys. Call it before the builder gets its
/// parameter list, and before Teko copies the builder. A second call with the same name does nothing.
void enable(Stratimikos::DefaultLinearSolverBuilder& builder, const std::string& name = "iSchur");

}  // namespace iSchur
