// Why a variable has its value: live, or at a moment of the recording.

import { fill, h } from "../shell/dom.js";

export function mount(page) {
  fill(page.root, h("h2", page.query.get("name") ?? ""));
}
