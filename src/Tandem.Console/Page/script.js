// The script as it was when the call ran. The lines of the chosen step are lit, with what they read and found.
import { choice, html, replace } from "./dom.js";
import { count } from "./format.js";

const CONTEXT = 2;
const SHORTEST_FOLD = 3;
const TOKENS = {
    string: /"(?:\\.|[^"\\])*"|'[^']*'/,
    comment: /#.*|\/\/.*|\/\*.*?(?:\*\/|$)/,
    variable: /\$\w+(?:\([^()"]*\))?/,
    keyword: /\b(?:if|else|while|switch|case|default|break|return|exit|drop|route|\w+_route(?=\s*[[{]))\b/,
};
const TOKEN = new RegExp(
    Object.entries(TOKENS)
        .map(([kind, { source }]) => `(?<${kind}>${source})`)
        .join("|"),
    "g",
);
const RESULT_TONES = { yes: "good", no: "plain" };

function coloured(text) {
    const parts = [];
    let end = 0;
    for (const match of text.matchAll(TOKEN)) {
        const kind = Object.keys(match.groups).find((name) => match.groups[name]);
        parts.push(text.slice(end, match.index), html(`span.${kind}`, {}, match[0]));
        end = match.index + match[0].length;
    }
    return [parts, text.slice(end)];
}

/** The passes over each line of one file, by its number. */
const passesOf = (routes, file) =>
    Map.groupBy(
        routes.flatMap((route) => route.lines).filter((pass) => pass.file === file),
        (pass) => pass.line,
    );

function sourceLine(file, number, text, passes, isTaken) {
    const distinct = (read) => [...new Set((passes ?? []).flatMap(read))].filter(Boolean);
    const finding = (tone, content) => html(`span.finding.${tone}`, {}, content);
    const style = { "--indent": /^\s*/.exec(text)[0].replaceAll("\t", "    ").length };
    return html(
        `div.source.${passes ? "lit" : isTaken ? "taken" : ""}`,
        { "data-place": `${file}:${number}` },
        html("i", {}, number),
        html(
            "div",
            { style },
            html("code", {}, coloured(text)),
            distinct((pass) => pass.result).map((result) => finding(RESULT_TONES[result] ?? "warn", result)),
            html(
                "div.values",
                {},
                distinct((pass) => pass.values).map((value) => finding("other", value)),
            ),
            distinct((pass) => pass.notes).map((note) => html("div.note", {}, note)),
        ),
    );
}

function fold(length, unfold) {
    const onclick = () => button.replaceWith(html("div", {}, unfold()));
    const button = html("button.fold", { onclick }, `⋯ ${count(length, "line")}`);
    return button;
}

export class ScriptPanel {
    #name = html("span.muted.mono");
    #path = html("div.row.path");
    #body = html("div.scroll.mono", { tabindex: 0 });
    #folds = true;
    #shown;

    constructor() {
        const forms = choice(
            "Lines shown",
            [
                [true, "Lines taken"],
                [false, "Whole script"],
            ],
            true,
            (folds) => {
                this.#folds = folds;
                this.show(...this.#shown);
            },
        );
        const header = html("header.row", {}, html("h2", {}, "Script"), this.#name, forms);
        this.element = html("section.card.script", { "aria-label": "Script" }, header, this.#path, this.#body);
    }

    /** `turn` is the routes to light, and `all` those of the whole call. */
    show(files, turn, all) {
        this.#shown = [files, turn, all];
        this.#name.textContent = files.length === 1 ? files[0].path.split("/").at(-1) : count(files.length, "file");
        this.#name.title = files.map((file) => file.path).join("\n");
        const link = (route, index) => [
            index > 0 && "›",
            html("button.quiet", { onclick: () => this.#reveal(route) }, route.name),
        ];
        const path = turn.filter((route, index) => route.name !== turn[index - 1]?.name);
        replace(this.#path, path.length > 0 ? path.map(link) : html("p", {}, "No route ran for this message."));
        replace(
            this.#body,
            files.map((file, index) => [
                files.length > 1 && html("div.file-name", {}, file.path),
                this.#listing(index, file.text.split("\n"), turn, all),
            ]),
        );
        if (turn.length > 0) {
            this.#reveal(turn[0]);
        }
    }

    #listing(file, texts, turn, all) {
        const [lit, taken] = [passesOf(turn, file), passesOf(all, file)];
        const lines = (first, end) =>
            texts
                .slice(first - 1, end - 1)
                .map((text, offset) =>
                    sourceLine(file, first + offset, text, lit.get(first + offset), taken.has(first + offset)),
                );
        const end = texts.length + 1;
        if (!this.#folds) {
            return lines(1, end);
        }

        const parts = [];
        let next = 1;
        const skipTo = (number) => {
            const first = next;
            parts.push(
                number - first >= SHORTEST_FOLD
                    ? fold(number - first, () => lines(first, number))
                    : lines(first, number),
            );
        };
        for (const number of [...(turn.length > 0 ? lit : taken).keys()].sort((a, b) => a - b)) {
            const first = Math.max(next, number - CONTEXT);
            skipTo(first);
            next = Math.min(end, number + CONTEXT + 1);
            parts.push(lines(first, next));
        }
        skipTo(end);
        return parts;
    }

    #reveal({ lines: [{ file, line }] }) {
        const element = this.#body.querySelector(`[data-place="${file}:${line}"]`);
        this.#body.scrollTop = (element?.offsetTop ?? 0) - 80;
    }
}
