# With TPLsList.cmake, this makes the checkout an extra repository of Trilinos; see doc/building.md.
tribits_repository_define_packages(iSchur . PT)
