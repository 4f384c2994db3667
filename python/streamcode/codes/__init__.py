"""The codes of the paper: how they are built, stored and proved."""
