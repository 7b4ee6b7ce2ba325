"""GLOP and CP-SAT, and the step from their answers to proofs in integers."""
