"""The DC power flow: flows, PTDF rows and LODF columns on demand, and screening for N-1 violations."""
