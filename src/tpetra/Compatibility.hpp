// Everything that differs between the versions of Trilinos.
#pragma once

#include <TpetraCore_ETIHelperMacros.h>
#include <Trilinos_version.h>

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

}  // namespace iSchur::Details

/// Calls M(LO, GO, NODE) for each set of types that Tpetra was built for. It goes once at the end of a file.
#define ISCHUR_FOR_TPETRA_TYPES(M) \
  TPETRA_ETI_MANGLING_TYPEDEFS()   \
  TPETRA_INSTANTIATE_LGN(M)
