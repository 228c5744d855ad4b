"""Small rules of text that messages and forms share."""


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def words(text: str) -> list[str]:
    """The items of a list that is typed with commas, semicolons or spaces between them."""
    return text.replace(",", " ").replace(";", " ").split()


def first_line(error: Exception) -> str:
    """A driver's error without the hints that follow it."""
    return str(error).strip().partition("\n")[0] or type(error).__name__
