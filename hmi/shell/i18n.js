// The pages' words, in English and Japanese.

const STORAGE_KEY = "fumikiri.language";
/** @type {Record<string, Map<string, string>>} */
const strings = { en: new Map(), ja: new Map() };
/** @type {(() => void)[]} */
const listeners = [];
/** @type {Language} */
let current =
  [localStorage.getItem(STORAGE_KEY), ...navigator.languages]
    .map((tag) => tag?.slice(0, 2))
    .find((code) => code === "en" || code === "ja") ?? "en";
document.documentElement.lang = current;

export const language = () => current;
/** @param {() => void} listener */
export const onLanguage = (listener) => listeners.push(listener);

/** @param {Language} code */
export function setLanguage(code) {
  current = document.documentElement.lang = code;
  localStorage.setItem(STORAGE_KEY, code);
  for (const listener of listeners) listener();
}

/**
 * Add a part's words to those that `t` knows.
 * @param {Strings} byLanguage
 */
export function addStrings(byLanguage) {
  for (const [code, texts] of Object.entries(byLanguage)) {
    for (const [key, text] of Object.entries(texts)) strings[code].set(key, text);
  }
}

/**
 * Each key that begins with `prefix`, with its text.
 * @param {string} prefix
 */
export const textsUnder = (prefix) =>
  [...new Map([...strings.en, ...strings[current]])].filter(([key]) => key.startsWith(prefix));

/**
 * The text for a key with each `{name}` filled in, or `fallback` if no language has it.
 * @param {string} key
 * @param {object} [params]
 * @param {string} [fallback]
 */
export function t(key, params = {}, fallback = key) {
  const text = strings[current].get(key) ?? strings.en.get(key);
  return text?.replace(/\{(\w+)\}/g, (_, name) => Reflect.get(params, name) ?? "") ?? fallback;
}
