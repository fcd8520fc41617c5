"""The failure probability of anything that has inputs and a margin."""
