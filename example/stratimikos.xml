<ParameterList>
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Pseudo Block GMRES"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Pseudo Block GMRES">
          <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
          <Parameter name="Maximum Iterations" type="int" value="40"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <Parameter name="Preconditioner Type" type="string" value="iSchur"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="iSchur">
      <Parameter name="ischur: block size" type="int" value="1"/>
      <Parameter name="ischur: subdomains" type="int" value="4"/>
    </ParameterList>
  </ParameterList>
</ParameterList>
