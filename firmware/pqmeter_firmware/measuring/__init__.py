"""The meter: from the kernel's rings to readings, events, aggregates and alarms."""
