// Builds elements. A string always becomes a text node, and the page's policy forbids turning one into markup.

function fill(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
        if (typeof value === "function") {
            element.addEventListener(name.slice("on".length), value);
        } else if (name === "style") {
            Object.entries(value).forEach(([property, setting]) => element.style.setProperty(property, setting));
        } else if (value !== null && value !== undefined) {
            element.setAttribute(name, value);
        }
    }
    nodesOf(children).forEach((child) => element.append(child));
    return element;
}

const nodesOf = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `html("a.link.wide", { href, onclick }, "text")` */
export function html(selector, attributes = {}, ...children) {
    const [tag, ...classes] = selector.split(".").filter(Boolean);
    return fill(document.createElement(tag), { class: classes.join(" ") || null, ...attributes }, children);
}

export function svg(tag, attributes = {}, ...children) {
    return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces what an element holds. The focus goes to the new element with the same `data-key`. */
export function replace(parent, ...children) {
    const key = parent.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
    const content = document.createDocumentFragment();
    nodesOf(children).forEach((child) => content.append(child));
    parent.replaceChildren(content);
    if (key !== undefined) {
        [...parent.querySelectorAll("[data-key]")]
            .find((each) => each.dataset.key === key)
            ?.focus({ preventScroll: true });
    }
}

export const pill = (tone, ...content) => html(`span.pill.${tone}`, {}, content);

export const notice = (title, text, ...more) =>
    html("div.notice", {}, html("h2", {}, title), html("p", {}, text), more);

export const failure = (error) =>
    html("div.notice.bad", { role: "alert" }, html("h2", {}, "That did not work"), html("p", {}, error.message));

/** Buttons of which one is pressed. `options` is a list of [value, label]. */
export function choice(label, options, chosen, onChoose) {
    const buttons = options.map(([value, text]) => {
        const onclick = (event) => {
            buttons.forEach((button) => button.setAttribute("aria-pressed", button === event.currentTarget));
            onChoose(value);
        };
        return html("button", { type: "button", "aria-pressed": value === chosen, "data-key": text, onclick }, text);
    });
    return html("div.choice.push", { role: "group", "aria-label": label }, buttons);
}

/** `columns` is a list of [heading, cell of a row, class]. One that no row fills is left out. */
export function table(columns, rows) {
    const used = columns.filter(([, show]) => rows.some((row) => show(row)));
    const heading = ([text, , kind]) => html("th", { scope: "col", class: kind === "number" ? kind : null }, text);
    const cell = (content, kind) =>
        html("td", { class: kind, title: typeof content === "string" ? content : null }, content);
    const line = (row) =>
        html(
            "tr",
            {},
            used.map(([, show, kind]) => cell(show(row), kind)),
        );
    const head = html("thead", {}, html("tr", {}, used.map(heading)));
    return html("div.scroll", {}, html("table", {}, head, html("tbody", {}, rows.map(line))));
}
