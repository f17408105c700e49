// The pages' words, in English and Japanese.

const STORAGE_KEY = "fumikiri.language";
const strings = { en: new Map(), ja: new Map() };
const listeners = [];
let current = [localStorage.getItem(STORAGE_KEY), ...navigator.languages, "en"]
  .map((tag) => tag?.slice(0, 2))
  .find((code) => code in strings);
document.documentElement.lang = current;

export const language = () => current;
export const onLanguage = (listener) => listeners.push(listener);

export function setLanguage(code) {
  current = document.documentElement.lang = code;
  localStorage.setItem(STORAGE_KEY, code);
  for (const listener of listeners) listener();
}

/** Take `{en: {key: text}, ja: {key: text}}`. */
export function addStrings(byLanguage) {
  for (const [code, texts] of Object.entries(byLanguage)) {
    for (const [key, text] of Object.entries(texts)) strings[code].set(key, text);
  }
}

/** Each key that begins with `prefix`, with its text. */
export const textsUnder = (prefix) =>
  [...new Map([...strings.en, ...strings[current]])].filter(([key]) => key.startsWith(prefix));

/** The text for a key with each `{name}` filled in, or `fallback` if no language has it. */
export function t(key, params = {}, fallback = key) {
  const text = strings[current].get(key) ?? strings.en.get(key);
  return text?.replace(/\{(\w+)\}/g, (_, name) => params[name] ?? "") ?? fallback;
}
