# Read by TriBITS.
tribits_package_define_dependencies(
  LIB_REQUIRED_PACKAGES Teuchos Tpetra Belos Amesos2 Zoltan2Core Ifpack2
  LIB_OPTIONAL_PACKAGES Stratimikos ThyraTpetraAdapters
  LIB_REQUIRED_TPLS MPI)
