"""What the machine-code dialects share: steps, control flow and register allocation."""
