"""How many packets a code loses on a channel, and which code to use."""
