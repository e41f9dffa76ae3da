// The filters that pick calls to trace, and the calls that they have picked.
import { addressOfCall } from "./address.js";
import { rpc } from "./api.js";
import { failure, html, notice, pill, replace, table } from "./dom.js";
import { clock, duration, toneOf } from "./format.js";
import { poll } from "./poll.js";

export const outcome = (status) => (status ? pill(toneOf(status), `${status}`) : pill("plain", "no final reply"));

const link = ({ call_id }) => html("a", { href: addressOfCall(call_id), "data-key": call_id, title: call_id }, call_id);

const COLUMNS = [
    ["Started", (call) => clock(call.started), "muted"],
    ["Call-ID", link, "mono"],
    ["Method", (call) => call.method],
    ["From", (call) => call.from, "mono"],
    ["To", (call) => call.to, "mono"],
    ["Outcome", (call) => outcome(call.status)],
];

const lease = ({ filter, seconds_left }) => ({ filter, left: duration(60 * Math.ceil(seconds_left / 60)) });

async function load() {
    const [filters, calls] = await Promise.all([rpc("trace.filters"), rpc("trace.list")]);
    return { filters: filters.map(lease), calls: calls.toReversed() };
}

export function showCalls(main, _, signal) {
    const hint = "Call-ID, number or address";
    const field = html("input.push", {
        placeholder: hint,
        "aria-label": hint,
        required: "",
        maxlength: 512,
        spellcheck: false,
    });
    const tracing = html("div.row");
    const problem = html("p.problem", { role: "alert", hidden: "" });
    const content = html("div.card", {}, notice("", "Loading…"));

    async function command(method, filter) {
        try {
            await rpc(method, filter);
            problem.hidden = true;
            field.value = "";
        } catch (error) {
            problem.textContent = error.message;
            problem.hidden = false;
        }
        refresh();
    }

    function chip({ filter, left }) {
        const stop = {
            "aria-label": `Stop tracing ${filter}`,
            "data-key": filter,
            onclick: () => command("trace.stop", filter),
        };
        return pill(
            "accent",
            `tracing ${filter === "*" ? "all calls" : filter} for ${left}`,
            html("button", stop, "×"),
        );
    }

    function show({ filters, calls }) {
        replace(tracing, filters.length > 0 ? filters.map(chip) : pill("plain", "not tracing"));
        if (calls.length > 0) {
            replace(content, table(COLUMNS, calls));
        } else if (filters.length > 0) {
            replace(content, notice("Waiting for a call", "The next one that matches appears here."));
        } else {
            const text =
                "Give a Call-ID, a number or an address. Each call that matches is then recorded with its messages " +
                "and the lines of the script that it took.";
            const all = html("button", { onclick: () => command("trace.start", "*") }, "Trace all calls");
            replace(content, notice("No call has been traced", text, all));
        }
    }

    function onsubmit(event) {
        event.preventDefault();
        command("trace.start", field.value.trim());
    }

    const form = html(
        "form.row",
        { onsubmit },
        html("h1", {}, "Calls"),
        tracing,
        field,
        html("button.primary", {}, "Trace"),
    );
    replace(main, form, problem, content);
    const fail = (error) => replace(content, failure(error));
    const refresh = poll({ every: 1000, signal, keepsSelection: true, load, show, fail });
}
