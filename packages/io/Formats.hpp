#pragma once

// Each format has a test on the start of the content, and a reader that fills a Target or throws a Refusal.

#include <string>
#include <string_view>

#include "io/Lines.hpp"
#include "io/Stream.hpp"
#include "io/Target.hpp"

namespace iSchur::IO::Details {

/// Whether the text opens with a banner, even a faulty one.
bool isMatrixMarket(std::string_view head);
void readMatrixMarket(Lines& lines, Target& target);

bool isHarwellBoeing(std::string_view head);
void readHarwellBoeing(Lines& lines, Target& target);

bool isPetscBinary(Stream& bytes);
/// `path` leads to the ".info" file in which PETSc notes the block size.
void readPetscBinary(Stream& bytes, const std::string& path, Target& target);

/// Bare numbers, a row on each line.
void readColumns(Lines& lines, Target& target);

}  // namespace iSchur::IO::Details
