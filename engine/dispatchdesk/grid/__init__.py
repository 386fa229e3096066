"""An AC network, its power flow, and the B-coefficients that follow from it."""
