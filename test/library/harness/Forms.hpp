// One Newton system, as different simulators would write it.
#pragma once

#include "library/harness/Matrices.hpp"

namespace iSchur::Test {

/// A scalar matrix that knows its cells.
struct Form {
  Matrix A;
  Dense b;
  Indices cells;  ///< of each unknown; -1 for a well's
  Indices kinds;  ///< `pressureKind` for a pressure

  static constexpr int pressureKind = 1;
};

/// A problem of the gallery.
Matrix generated(const std::string& name, const std::string& size);

/// The gallery's waterflood, made like OPM Flow's: three unknowns a cell with the pressure second, stored
/// zeros, zeros on the scalar diagonal, and a clique for each well.
Form flowJacobian(const std::string& size);

Form reordered(const Form& form, const Indices& equations, const Indices& unknowns);
Form byField(const Form& form);
Form withoutZeros(Form form);

/// Appends the bottom-hole pressures of rate-controlled wells, whose equations are multiplied by `unit`.
Form withWells(Form form, int count, double unit = 1);

Form scaled(Form form, const std::vector<double>& equations, const std::vector<double>& unknowns);
Form equilibrated(const Form& form);

/// Multiplied by the inverse of its diagonal blocks.
Form decoupled(Form form);

}  // namespace iSchur::Test
