"""Travel over terrain: AccessMod's times, and coverage beside greedy siting."""
