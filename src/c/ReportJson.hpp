#pragma once

#include "iSchur_Report.hpp"

namespace iSchur::Details {

/// Written by hand, so that the library needs nothing but Trilinos.
std::string toJson(const Report& report);

/// Only the members that mean something after a breakdown as well.
std::string sizesToJson(const Report& report);

}  // namespace iSchur::Details
