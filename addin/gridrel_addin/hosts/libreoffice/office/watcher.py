"""Noting where Calc may mistreat a call, and guarding the formulas once it has finished.

Calc passes a blank cell as 0 to every type of parameter that also takes a number and a range, and
does not say which cell is calling. So only the formula can tell a blank from a 0.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.util import XChangesListener

from .documents import guard_calls, matches_text
from .formulas import Hazards

# A guarded call may feed another, which only then meets its own hazard.
_MOST_ROUNDS = 5


class Watcher(unohelper.Base, XCallback, XChangesListener):  # type: ignore[misc]
    def __init__(self, context: Any, document: Any) -> None:
        self._document, self._key = document, document.RuntimeUID
        self._later = context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
        self._hazards = Hazards(set(), set(), set())
        self._is_due = self._matches_text = False
        document.addChangesListener(self)

    def note(self, name: str, arguments: Sequence[Any], rows: Sequence[Sequence[Any]]) -> None:
        zeros, gaps, texts = self._hazards
        zeros.update((name, position) for position, value in enumerate(arguments) if value == 0)
        cells = [cell for row in rows for cell in row]
        has_text = len(cells) > 1 and any(isinstance(cell, str) for cell in cells)
        if has_text:
            texts.add(name)
        if len(cells) > 1 and any(cell != cell for cell in cells):
            gaps.add(name)
        if zeros or gaps or has_text:
            self._schedule()

    def changesOccurred(self, event: Any) -> None:
        if self._hazards.texts and not self._matches_text:
            self._matches_text = any(matches_text(each.ReplacedElement) for each in event.Changes)
            if self._matches_text:
                self._schedule()

    def notify(self, data: Any = None) -> None:
        # The document may have closed, and an exception here would end the office.
        with contextlib.suppress(Exception):
            for _ in range(_MOST_ROUNDS):
                if self._is_due:
                    self._is_due = False
                    self._guard()

    def disposing(self, event: Any) -> None:
        _watchers.pop(self._key, None)

    def _schedule(self) -> None:
        if not self._is_due:
            self._is_due = True
            self._later.addCallback(self, None)

    def _guard(self) -> None:
        zeros, gaps, texts = self._hazards
        self._hazards = Hazards(set(), set(), texts)
        # Renewing text makes a formula three times as long, so it waits until it is needed.
        if texts and not self._matches_text:
            self._matches_text = any(map(matches_text, self._document.Sheets))
        hazards = Hazards(zeros, gaps, texts if self._matches_text else set())
        if any(hazards):
            guard_calls(self._document, hazards)


_watchers: dict[str, Watcher] = {}


def watcher_of(context: Any, document: Any) -> Watcher:
    if document.RuntimeUID not in _watchers:
        _watchers[document.RuntimeUID] = Watcher(context, document)
    return _watchers[document.RuntimeUID]
