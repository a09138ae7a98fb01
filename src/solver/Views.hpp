// From a door's rows to cells. All is collective.
#pragma once

#include "matrix/CellView.hpp"
#include "policy/Layout.hpp"
#include "solver/Input.hpp"

namespace iSchur::Details {

/// The matrix of `input` with its values, in runs of rows whose length is given, or goes into `recipe`.
CellView viewInRuns(const Input& input, int run);
CellView viewCells(const Input& input, Recipe& recipe, const UserData& data = {});

/// A copy in other cells, and the fields of wells and rock, are made of the entries that the application has
/// stored. For these `view` may become one of single rows.
Cells regroup(const Input& input, CellView& view, Recipe& recipe, const UserData& data);

std::vector<int> everyNth(std::vector<int> values, std::size_t n);

/// See iSchur::Parts.
struct Cut {
  int run;
  std::vector<int> parts, rowCells;
};

/// Leaves the cells whole. A run that was guessed and would part a cell gives way to single rows, unless it
/// `stays`.
Cut cutIntoParts(const Input& input, const Options& options, int parts, bool stays);

}  // namespace iSchur::Details
