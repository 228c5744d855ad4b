"""Previewing and committing new origins for many events, whatever the cause.

``services.start`` lists the events as moves, and jobs fill in where each would go. ``services.commit`` stores
those origins, for the events that have not changed meanwhile. ``causes`` says where the origins come from.
"""
