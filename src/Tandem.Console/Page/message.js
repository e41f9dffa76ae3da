// The chosen message: its text, or how it differs from the one that it passes on.
import { choice, html, replace } from "./dom.js";
import { count } from "./format.js";

function line(text, kind = "") {
    const [, name, value] = /^([\w-]+\s*:)(.*)$/s.exec(text) ?? [];
    return html(`div.message-line.${kind}`, {}, name ? [html("span.name", {}, name), value] : text);
}

const change = (text) => line(text.slice(2), text.startsWith("+") ? "added.good" : "removed.bad");

function whole({ text, changes }) {
    const added = new Set(changes);
    const lines = text.trimEnd().split(/\r?\n/);
    return lines.map((each, index) => line(each, index === 0 ? "first" : added.has(`+ ${each}`) ? "added.good" : ""));
}

export class MessagePanel {
    #header = html("header.row");
    #body = html("div.scroll.mono", { tabindex: 0 });
    #showsChanges = true;

    element = html("section.card.message", { "aria-label": "Message" }, this.#header, this.#body);

    show(message) {
        if (!message) {
            replace(this.#header, html("h2", {}, "Timer"));
            replace(this.#body, line("No message came in time, and so the server ran a route."));
            return;
        }

        const hasChanges = message.changes.length > 0;
        const forms = [
            [true, count(message.changes.length, "change")],
            [false, "Whole message"],
        ];
        replace(
            this.#header,
            html("h2", {}, `${message.direction === "in" ? "Received" : "Sent"}${message.repeated ? " again" : ""}`),
            html("span.muted", {}, `${message.direction === "in" ? "from" : "to"} ${message.peer}`),
            hasChanges &&
                choice("Form", forms, this.#showsChanges, (showsChanges) => {
                    this.#showsChanges = showsChanges;
                    this.show(message);
                }),
        );
        const changes = () => [line(message.first_line, "first"), message.changes.map(change)];
        replace(this.#body, hasChanges && this.#showsChanges ? changes() : whole(message));
    }
}
