// OPM 2022.10 does not install this header. This is the name that ISTLSolverEbos.hpp takes from it.
#pragma once

namespace Opm::Properties {

template <class TypeTag, class MyTypeTag>
struct OwnerCellsFirst;

}  // namespace Opm::Properties
