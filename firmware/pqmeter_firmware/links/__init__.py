"""Serial connections: ports, line editing, frames, and what waits to go out."""
