"""What a person or a host can ask of a running meter."""
