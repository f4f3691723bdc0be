"""Tests Vela on seeded random stateful XDP programs, against oracles that share nothing with it."""
