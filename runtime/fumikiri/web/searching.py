"""What a search box counts as a match, as hmi/shell/search.js does."""

import unicodedata

_TO_HIRAGANA = {code: code - ord("ァ") + ord("ぁ") for code in range(ord("ァ"), ord("ヶ") + 1)}


def searched_form(text: str) -> str:
    """Without what a keyboard's mode decides: letter case, full or half width, and which kana."""
    return unicodedata.normalize("NFKC", text).lower().translate(_TO_HIRAGANA)
