"""Helpers that the tests share: servers on loopback, made-up data and plain versions of the kernels."""
