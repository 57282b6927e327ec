"""The verdict in words. Its colour and its sign only repeat them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from fsdstudio.gui import plain, theme
from fsdstudio.operation.presenting.wording import VERDICTS

_STATES = {
    "secure": ("✓", "secure", *VERDICTS["secure"]),
    "insecure": ("✕", "insecure", *VERDICTS["insecure"]),
    "infeasible": ("✕", "insecure", *VERDICTS["infeasible"]),
    "not_assessed": ("?", "unknown", *VERDICTS["not_assessed"]),
    "stale": ("!", "unknown", "OUT OF DATE", "the inputs have changed"),
    "unconfirmed": ("!", "insecure", *VERDICTS["not_confirmed"]),
    "running": ("…", "muted", "RUNNING", "there is no verdict yet"),
    "failed": ("!", "insecure", "FAILED", "the run gave no verdict"),
    "bad_input": ("!", "insecure", "BAD INPUT", "there is no verdict"),
    "pending": ("…", "unknown", "NO CURRENT ANSWER", ""),
    "alarm": ("!", "insecure", "NO CURRENT ANSWER", "the watch needs attention"),
    "unwatched": ("–", "muted", "NOT WATCHING", ""),
    "empty": ("–", "muted", "NO RESULT YET", ""),
    "unchanged": ("=", "muted", "nothing is changed yet", ""),
}


class Banner(QFrame):
    def __init__(self, prefix: str = "") -> None:
        """One with a `prefix` is a lesser one, of a case other than the result."""
        super().__init__()
        self.state, self._prefix = "empty", prefix
        self._sign, self.headline, self.detail = plain.label(), plain.label(wrap=True), plain.label(wrap=True)
        self.cautions, self.cost, self._cost_title = plain.label(wrap=True), plain.label(), plain.label(role="muted")
        self._size = 28 if prefix else 40
        self._sign.setFixedSize(self._size, self._size)
        self._sign.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words, money = QVBoxLayout(), QVBoxLayout()
        for column, labels in (
            (words, (self.headline, self.detail, self.cautions)),
            (money, (self.cost, self._cost_title)),
        ):
            column.setSpacing(1)
            column.setAlignment(Qt.AlignmentFlag.AlignVCenter)
            for label in labels:
                column.addWidget(label)
        for label in (self.cost, self._cost_title):
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(12, 7, 14, 7)
        self.row.setSpacing(12)
        self.row.addWidget(self._sign)
        self.row.addLayout(words, 1)
        self.row.addLayout(money)
        theme.changed().connect(self._paint)

    def announce(
        self, state: str, detail: str = "", cautions: Sequence[str] = (), cost: float | None = None, of: str = ""
    ) -> None:
        """`of` says what the cost is of."""
        restyle = not self.styleSheet() or _STATES[state][1] != _STATES[self.state][1]
        self.state = state
        sign, _, word, meaning = _STATES[state]
        self._sign.setText(sign)
        self.headline.setText(self._prefix + word + (f": {meaning}" if meaning and not self._prefix else ""))
        self.setAccessibleName(self.headline.text())
        for label, text in (
            (self.detail, detail),
            (self.cautions, "\n".join(f"⚠ {caution}" for caution in cautions)),
            (self.cost, "" if cost is None else f"{cost:,.2f}"),
            (self._cost_title, "" if cost is None else of),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        if restyle:
            self._paint()

    def _paint(self) -> None:
        now, points = theme.colours(), 11 if self._prefix else 15
        tone = getattr(now, _STATES[self.state][1])
        self.setStyleSheet(f"Banner {{ background: {now.tint(tone)}; border: 1px solid {tone}; border-radius: 6px; }}")
        large = f"font-size: {points}pt; font-weight: 600;"
        self._sign.setStyleSheet(
            f"{large} background: {tone}; color: {now.on_accent}; border-radius: {self._size // 2}px;"
        )
        self.headline.setStyleSheet(large)
        self.cost.setStyleSheet(large)
