// What a search box counts as a match.

const KATAKANA = /[ァ-ヶ]/g;
const KATAKANA_TO_HIRAGANA = "ぁ".charCodeAt(0) - "ァ".charCodeAt(0);

/**
 * Without what a keyboard's mode decides: letter case, full or half width, and which kana.
 * @param {string} text
 */
const fold = (text) =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(KATAKANA, (kana) => String.fromCharCode(kana.charCodeAt(0) + KATAKANA_TO_HIRAGANA));

/**
 * Whether each word of `query` is somewhere in `texts`. An empty query matches everything.
 * @param {string} query
 * @param {...(string | Absent)} texts
 */
export function matches(query, ...texts) {
  const searched = fold(texts.filter(Boolean).join("\n"));
  return fold(query)
    .split(/\s+/)
    .every((word) => searched.includes(word));
}
