"""How well the alerts, the surges and the odds did on stored prices."""
