from monitor.examples import month, worked
from monitor.examples.registry import Example, register

register(
    Example(name="worked events", order=5, load=worked.load),
    Example(name="synthetic network", order=10, load=month.load),
)
