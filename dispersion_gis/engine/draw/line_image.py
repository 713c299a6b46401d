"""Draw any number of lines into an image, whose size does not depend on their number.

No line is moved or left out. The lines are cut into steps of at most one pixel, and the length of
each step is shared between the four nearest pixels (bilinear weights). The more length a pixel
gets, the more opaque it is. So streets that are too close to tell apart become a shaded area.

The time is proportional to the number of segments plus their length in pixels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, expand, run_starts
from . import palette
from .png import png_url

STEPS_IN_A_BATCH = 1_000_000  # limits the working memory to about 150 MB
LEVELS = 16  # of opacity. With these, a PNG file needs about half a byte for a pixel at most

# Chosen by eye: one road alone can be seen, and a dense city hides no path and no candidate.
GREATEST_OPACITY = 0.6
HALF_OPAQUE_LENGTH = 0.7  # pixels of line in one pixel, for half of the greatest opacity


class LineImage(NamedTuple):
    """An image of lines on a transparent background."""

    levels: Array  # the opacity of each pixel, from 0 to LEVELS - 1. The first row is the top

    def rgba(self) -> Array:
        """Return the bytes of red, green, blue and alpha of each pixel."""
        return _colours().take(self.levels, axis=0)

    def url(self) -> str:
        """Return the image as a PNG file in a data URL."""
        return png_url(self.levels, _colours())


def draw_line_image(
    starts: Array, ends: Array, width: int, height: int, *, weight: float = 1
) -> LineImage:
    """Return an image of segments. Their finite x and y are pixels from the top left corner.

    Each line counts ``weight`` times. More than 1 suits an image that is shown at a reduced size.
    """
    starts, ends = _clipped(starts, ends, np.array([width, height]))
    lengths = np.hypot(*(ends - starts).T)
    step_counts = np.ceil(lengths).astype(np.int64)
    batch_numbers = np.cumsum(step_counts) // STEPS_IN_A_BATCH

    with_border = np.zeros((height + 2, width + 2))  # the length of line in each pixel
    for batch in np.split(np.arange(len(lengths)), run_starts(batch_numbers)[1:]):
        rows, step_numbers = expand(step_counts[batch])
        segments = batch[rows]
        counts = step_counts[segments]
        shares = (step_numbers + 0.5) / counts
        middles = _between(starts.take(segments, axis=0), ends.take(segments, axis=0), shares)
        _add_steps(with_border, middles, lengths[segments] / counts)

    in_pixel = weight * with_border[1:-1, 1:-1]
    opacity = in_pixel / (in_pixel + HALF_OPAQUE_LENGTH)
    return LineImage(np.rint(opacity * (LEVELS - 1)).astype(np.uint8))


def _between(starts: Array, ends: Array, shares: Array) -> Array:
    """Return the point at a share of each segment's length."""
    return starts + (ends - starts) * shares[:, None]


def _clipped(starts: Array, ends: Array, size: Array) -> tuple[Array, Array]:
    """Return the parts of segments that lie between 0 and ``size``, by Liang-Barsky clipping."""
    entering = np.zeros(len(starts))  # as shares of each segment's length
    leaving = np.ones(len(starts))
    for start, end, limit in zip(starts.T, ends.T, size):
        # A segment that is parallel to a border gets infinite shares, or NaN if it lies on it.
        with np.errstate(divide="ignore", invalid="ignore"):
            at_zero = -start / (end - start)
            at_limit = (limit - start) / (end - start)
        entering = np.maximum(entering, np.minimum(at_zero, at_limit))
        leaving = np.minimum(leaving, np.maximum(at_zero, at_limit))

    inside = np.flatnonzero(entering < leaving)
    starts = starts.take(inside, axis=0)
    ends = ends.take(inside, axis=0)
    return _between(starts, ends, entering[inside]), _between(starts, ends, leaving[inside])


def _add_steps(image: Array, middles: Array, lengths: Array) -> None:
    """Add each step's length to the four pixels round its middle, in an image with a border."""
    # Add 1 for the border, and subtract 0.5 to count from the centre of a pixel.
    right_share, left_column = np.modf(middles[:, 0] + 0.5)
    lower_share, upper_row = np.modf(middles[:, 1] + 0.5)
    width = image.shape[1]
    upper_left = (upper_row * width + left_column).astype(np.intp)

    for down, row_share in enumerate([1 - lower_share, lower_share]):
        for right, column_share in enumerate([1 - right_share, right_share]):
            pixels = upper_left + down * width + right
            weights = lengths * row_share * column_share
            image += np.bincount(pixels, weights, image.size).reshape(image.shape)


def _colours() -> Array:
    """Return a row of red, green, blue and alpha for each level of opacity."""
    colours = np.empty((LEVELS, 4), np.uint8)
    colours[:, :3] = list(bytes.fromhex(palette.ROUTE.lstrip("#")))
    colours[:, 3] = np.linspace(0, 255 * GREATEST_OPACITY, LEVELS)
    return colours
