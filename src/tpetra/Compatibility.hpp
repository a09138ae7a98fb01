// Everything that differs between the versions of Trilinos.
#pragma once

#include <TpetraCore_ETIHelperMacros.h>
#include <Trilinos_version.h>

#include <Tpetra_Access.hpp>
#include <Tpetra_RowMatrix.hpp>

namespace iSchur::Details {

template <class Map>
std::size_t localSize(const Map& map) {
#if TRILINOS_MAJOR_MINOR_VERSION < 130400
  return map.getNodeNumElements();
#else
  return map.getLocalNumElements();
#endif
}

/// A CrsMatrix's values, to be read. Its local matrix would mark them as changed in that memory, and the
/// application's next access in the other one would copy them all.
template <class Crs>
struct ValuesOf : Crs {
#if TRILINOS_MAJOR_MINOR_VERSION < 140000  // where only this protected member gives such a view
  static auto onHost(const Crs& A) {
    return (A.*&ValuesOf::valuesPacked_wdv).getHostView(Tpetra::Access::ReadOnly);
  }
  static auto onDevice(const Crs& A) {
    return (A.*&ValuesOf::valuesPacked_wdv).getDeviceView(Tpetra::Access::ReadOnly);
  }
#else
  static auto onHost(const Crs& A) { return A.getLocalValuesHost(Tpetra::Access::ReadOnly); }
  static auto onDevice(const Crs& A) { return A.getLocalValuesDevice(Tpetra::Access::ReadOnly); }
#endif
};

}  // namespace iSchur::Details

/// Calls M(LO, GO, NODE) for each set of types that Tpetra was built for. It goes once at the end of a file.
#define ISCHUR_FOR_TPETRA_TYPES(M) \
  TPETRA_ETI_MANGLING_TYPEDEFS()   \
  TPETRA_INSTANTIATE_LGN(M)
