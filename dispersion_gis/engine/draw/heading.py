"""The text above a plan's picture: its title, its headline, its facts and its warnings."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from ..choose.result import Result
from ..explain.facts import Fact, facts
from ..explain.headline import headline
from ..explain.plan_messages import messages_of
from ..labels import with_labels
from . import palette
from .shapes import LETTER_WIDTH, WIDTH, Drawing, PlacedText

TITLE_SIZE = 26
HEADLINE_SIZE = 19
TEXT_SIZE = 13
LINE_SPACING = 1.55  # times the font size
SPACE_AFTER_LABELS = 14
SPACE_BELOW = 8


def draw_heading(result: Result, more_facts: Sequence[Fact] = ()) -> Drawing:
    """Return the heading of a picture. The notes are left out; the report has them."""
    sentence = with_labels(headline(result))
    drawing = Drawing(sentence, height=0)
    _add_paragraph(drawing, result.options.title or "", TITLE_SIZE, palette.SITE, bold=True)
    _add_paragraph(drawing, sentence, HEADLINE_SIZE, palette.INK, bold=True)

    rows = []  # of a label, a text and the label's colour
    for fact in [*facts(result), *more_facts]:
        rows.append((fact.label, with_labels(fact.text), palette.FAINT_INK))
    for message in messages_of(result):
        if not message.is_note:
            rows.append(("Warning", with_labels(message), palette.EXISTING))

    longest_label = max(len(label) for label, _, _ in rows)
    indent = longest_label * TEXT_SIZE * LETTER_WIDTH + SPACE_AFTER_LABELS
    for label, text, colour in rows:
        drawing.add(PlacedText(0, drawing.height + TEXT_SIZE / 2, label, TEXT_SIZE, colour))
        _add_paragraph(drawing, text, TEXT_SIZE, palette.INK, indent=indent)
    drawing.height += SPACE_BELOW
    return drawing


def _add_paragraph(
    drawing: Drawing, text: str, size: float, colour: str, *, bold: bool = False, indent: float = 0
) -> None:
    """Add a text in as many lines as it needs at the bottom of a drawing, which grows taller."""
    letters_in_a_line = int((WIDTH - indent) / (size * LETTER_WIDTH))
    for line in textwrap.wrap(text, letters_in_a_line):
        drawing.add(PlacedText(indent, drawing.height + size / 2, line, size, colour, bold=bold))
        drawing.height += size * LINE_SPACING
