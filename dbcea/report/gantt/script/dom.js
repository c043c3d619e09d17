// Building elements. Users' text goes in only as text nodes and attributes, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} name
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(name, attributes = {}, ...children) {
  const node = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

/**
 * @param {string} text
 * @param {string} name for screen readers and as a tip
 * @param {() => void} action
 */
export function button(text, name, action) {
  const node = element("button", { type: "button", title: name, "aria-label": name }, text);
  node.addEventListener("click", action);
  return node;
}

/** One of several values, as buttons or as a list. Its elements stay while its options do, and so keep the focus. */
export class Choice {
  /**
   * @param {string} name
   * @param {(value: string) => void} choose
   */
  constructor(name, choose) {
    this.name = name;
    this.choose = choose;
    this.node = element("span", { class: "choice" });
    this.shown = "";
  }

  /**
   * @param {{ value: string, text: string, name?: string }[]} options
   * @param {string} chosen
   * @param {boolean} asList
   */
  show(options, chosen, asList) {
    const wanted = JSON.stringify([options, asList]);
    if (wanted !== this.shown) this.node.replaceChildren(asList ? this.list(options) : this.buttons(options));
    this.shown = wanted;
    this.node.hidden = options.length < 2;
    for (const list of this.node.querySelectorAll("select")) list.value = chosen;
    for (const one of this.node.querySelectorAll("button")) one.ariaPressed = `${one.value === chosen}`;
  }

  /** @param {{ value: string, text: string }[]} options */
  list(options) {
    const list = element("select", { "aria-label": this.name });
    list.append(...options.map(({ value, text }) => element("option", { value }, text)));
    list.addEventListener("change", () => this.choose(list.value));
    return list;
  }

  /** @param {{ value: string, text: string, name?: string }[]} options */
  buttons(options) {
    const all = options.map(({ value, text, name }) =>
      Object.assign(
        button(text, name ?? text, () => this.choose(value)),
        { value },
      ),
    );
    return element("span", { class: "buttons", role: "group", "aria-label": this.name }, ...all);
  }
}
