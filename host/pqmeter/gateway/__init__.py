"""`pqmeter serve`. docs/reference/gateway.md describes it.

A thread for each meter (`follower`) gives its records to a `LiveMeter`, which holds the latest and
adds them to the `history`. The `outputs` and the `web` read from those two, each in threads of its
own, so that none can hold up another. `service` starts and stops them all.
"""
