# iSchur needs no third-party library that Trilinos does not know.
tribits_repository_define_tpls()
