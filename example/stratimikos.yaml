ANONYMOUS:
  Linear Solver Type: Belos
  Linear Solver Types:
    Belos:
      Solver Type: Pseudo Block GMRES
      Solver Types:
        Pseudo Block GMRES:
          Convergence Tolerance: 1.0e-8
          Maximum Iterations: 40
  Preconditioner Type: iSchur
  Preconditioner Types:
    iSchur:
      "ischur: block size": 1
      "ischur: subdomains": 4
