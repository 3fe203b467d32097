"""The default beside its rivals and the peers, on seeded random problems."""
