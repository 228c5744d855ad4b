"""The one table of event types: QuakeML 1.2's, each with what kind of source it is."""

# QuakeML's word for an event that its agency has taken back.
WITHDRAWN = "not existing"

_EXPLOSIONS = (
    "explosion", "accidental explosion", "chemical explosion", "controlled explosion",
    "experimental explosion", "industrial explosion", "mining explosion", "quarry blast", "road cut",
    "blasting levee", "nuclear explosion",
)  # fmt: skip
# Sources that people cause in other ways.
_CAUSED = (
    "anthropogenic event", "mine collapse", "building collapse", "induced or triggered event", "rock burst",
    "reservoir loading", "fluid injection", "fluid extraction", "crash", "plane crash", "train crash",
    "boat crash", "sonic boom", "sonic blast",
)  # fmt: skip
_OTHERS = (
    "not existing", "not reported", "earthquake", "collapse", "cavity collapse", "other event",
    "atmospheric event", "acoustic noise", "thunder", "avalanche", "snow avalanche", "debris avalanche",
    "hydroacoustic event", "ice quake", "slide", "landslide", "rockslide", "meteorite", "volcanic eruption",
)  # fmt: skip
EVENT_TYPES = (*_OTHERS[:3], *_EXPLOSIONS, *_CAUSED, *_OTHERS[3:])

# Words by which an agency's own type, which is kept as it was written, is known for an explosion.
_EXPLOSION_WORDS = ("explosion", "blast", "nuclear", "road cut")


def listed_event_type(written: str) -> str:
    """The QuakeML type that stands for a type as it was written."""
    words = _words(written)
    return words if words in EVENT_TYPES or not words else "other event"


def is_explosion(written: str) -> bool:
    words = _words(written)
    return words in _EXPLOSIONS if words in EVENT_TYPES else any(word in words for word in _EXPLOSION_WORDS)


def is_man_made(written: str) -> bool:
    """Whether people caused the event, so that it may lie where earthquakes do not."""
    words = _words(written)
    return is_explosion(words) or words in _CAUSED or "anthropogenic" in words


def _words(written: str) -> str:
    return written.lower().replace("_", " ").strip()
