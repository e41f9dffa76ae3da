// A table that the server searches and cuts into pages.
import { remember } from "./address.js";
import { failure, html, notice, replace, table } from "./dom.js";
import { whole } from "./format.js";
import { poll } from "./poll.js";

export const PAGE_SIZE = 50;

const LAST_PAGE = 2000;
const TYPING_PAUSE_MS = 200;

/** `load(search, offset)` gives { total, rows, empty }, where `empty` is a notice's title and text. */
export function showListing(main, { view, query }, signal, { title, hint, every, columns, load, summarise }) {
    let search = query.get("search") ?? "";
    let page = Math.min(Math.max(Number.parseInt(query.get("page"), 10) - 1 || 0, 0), LAST_PAGE);
    let typing;
    const summary = html("div.row");
    const content = html("div.card", {}, notice("", "Loading…"));
    const field = html("input.push", {
        type: "search",
        value: search,
        placeholder: hint,
        "aria-label": hint,
        maxlength: 256,
    });

    function go(wanted) {
        [search, page] = [field.value.trim(), wanted];
        remember(`#/${view}`, { search, page: page && page + 1 });
        refresh();
    }

    function pager(total, shown) {
        const turn = (label, wanted, isThere) =>
            html(
                "button",
                { "data-key": label, "aria-disabled": !isThere, onclick: () => isThere && go(wanted) },
                label,
            );
        const last = page * PAGE_SIZE + shown;
        const place = `${whole(page * PAGE_SIZE + 1)}–${whole(last)} of ${whole(total)}`;
        return html(
            "header.row.pager",
            {},
            html("span.muted", {}, place, page === LAST_PAGE && last < total && ". Search for the rest."),
            total > PAGE_SIZE &&
                html(
                    "div.row.push",
                    {},
                    turn("Previous", page - 1, page > 0),
                    turn("Next", page + 1, last < total && page < LAST_PAGE),
                ),
        );
    }

    function show(answer) {
        const { total, rows, empty } = answer;
        replace(summary, summarise?.(answer));
        if (rows.length > 0) {
            replace(content, pager(total, rows.length), table(columns, rows));
        } else if (page > 0) {
            go(Math.min(page - 1, Math.floor(Math.max(total - 1, 0) / PAGE_SIZE)));
        } else {
            replace(
                content,
                empty ? notice(...empty) : notice("Nothing matches", `Nothing here holds “${answer.search}”.`),
            );
        }
    }

    field.addEventListener("input", () => {
        clearTimeout(typing);
        typing = setTimeout(() => signal.aborted || go(0), TYPING_PAUSE_MS);
    });
    replace(main, html("div.row", {}, html("h1", {}, title), summary, field), content);
    const refresh = poll({
        every,
        signal,
        keepsSelection: true,
        load: async () => ({ search, page, ...(await load(search, page * PAGE_SIZE)) }),
        show,
        fail: (error) => replace(content, failure(error)),
    });
}
