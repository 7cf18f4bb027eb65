"""Which part of a chart is on show."""

from collections.abc import Sequence

Span = tuple[float, float]

# Beyond this magnification the ticks need more digits than the margins hold.
_MOST_MAGNIFICATION = 1000


def zoomed(whole: Sequence[Span], shown: Sequence[Span], box: Sequence[Span], square: bool) -> list[Span]:
    """The x and y spans after a gesture. They stay within the whole chart.

    Args:
        whole: The chart's full span on each axis.
        shown: The spans now on show.
        box: What to show, in fractions of `shown`. Fractions outside 0 to 1 pan, or zoom out.
        square: Magnify both axes alike.

    >>> zoomed([(0, 8), (0, 8)], [(0, 8), (0, 8)], [(0.5, 1), (0, 0.25)], square=True)
    [(4.0, 8.0), (0.0, 4.0)]
    """
    wanted = [[low + share * (high - low) for share in shares] for (low, high), shares in zip(shown, box, strict=True)]
    sizes = [abs(b - a) / (high - low) for (a, b), (low, high) in zip(wanted, whole, strict=True)]
    spans = []
    for (a, b), (low, high), size in zip(wanted, whole, [max(sizes)] * 2 if square else sizes, strict=True):
        width = (high - low) * max(size, 1 / _MOST_MAGNIFICATION)
        start = float(min(max((a + b - width) / 2, low), high - width))
        spans.append((low, high) if width > 0.999 * (high - low) else (start, start + width))
    return spans
