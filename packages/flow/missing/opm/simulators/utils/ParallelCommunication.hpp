// OPM 2022.10 does not install this header. This is the name that its other headers take from it.
#pragma once

#include <dune/common/parallel/mpihelper.hh>

namespace Opm::Parallel {

using Communication = Dune::Communication<Dune::MPIHelper::MPICommunicator>;

}  // namespace Opm::Parallel
