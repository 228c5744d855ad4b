"""Every write: ``references`` to learn from, the ``training`` on them, and the ``versions`` that result."""
