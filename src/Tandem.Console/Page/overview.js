// The first view: the figures of the moment, and charts of the recent past.
import { remember } from "./address.js";
import { get } from "./api.js";
import { Chart } from "./chart.js";
import { choice, html, replace } from "./dom.js";
import { count, milliseconds, NONE, percent, rate, whole } from "./format.js";
import { poll } from "./poll.js";
import { linear, logarithmic } from "./scale.js";

const RANGES = [
    [120, "2 min"],
    [600, "10 min"],
    [3600, "1 hour"],
];
const SHORTEST_SPAN_MS = 30000;

// A call is timed in whole milliseconds.
const coarse = (value) => (value !== null && value < 1 ? "< 1 ms" : milliseconds(value));

const field = (name, tone, key = name) => ({ name, tone, read: (point) => point[key] });

const quantiles = (key) =>
    [
        ["median", "accent"],
        ["95%", "other"],
        ["99%", "warn"],
    ].map(([name, tone], index) => ({ name, tone, read: (point) => point[key][index] }));

const CHARTS = [
    {
        title: "Calls a second, by final reply",
        series: [
            field("2xx", "good", "answered"),
            field("3xx, 4xx", "warn", "rejected"),
            field("5xx, 6xx", "bad", "failed"),
        ],
        format: rate,
        scale: linear(1),
    },
    {
        title: "Messages a second",
        series: [field("received", "accent"), field("sent", "other"), field("overload", "bad", "overloaded")],
        format: rate,
        scale: linear(4),
    },
    {
        title: "Open now",
        series: [field("calls", "good"), field("transactions", "accent"), field("connections", "other")],
        format: whole,
        scale: linear(4),
    },
    { title: "Time to ring or answer", series: quantiles("setup_ms"), format: coarse, scale: logarithmic(1) },
    {
        title: "Time to handle a message",
        series: quantiles("handling_ms"),
        format: milliseconds,
        scale: logarithmic(0.001),
    },
    { title: "Load of the workers", series: [field("busy", "accent")], format: percent, scale: linear(0.2) },
];

function figure(label, value, detail, { href, tone = "" } = {}) {
    const parts = [html("span", {}, label), html(`strong.${tone}`, {}, value), html("small", {}, detail)];
    return html(`${href ? "a" : "div"}.card.figure`, { href, "data-key": label }, parts);
}

function gatewayFigure({ up, failing, down, disabled }) {
    const total = up + failing + down + disabled;
    const troubles = Object.entries({ down, failing, disabled }).filter(([, number]) => number > 0);
    const detail = troubles.map(([state, number]) => `${whole(number)} ${state}`).join(", ");
    const link = { href: "#/gateways", tone: down > 0 ? "bad" : failing > 0 ? "warn" : "" };
    return total === 0
        ? figure("Gateways", NONE, "none in this config", link)
        : figure("Gateways", `${whole(up + failing)} of ${whole(total)}`, detail || "all are up", link);
}

function figures({ recent, calls, gateways }) {
    const callRate = recent.answered + recent.rejected + recent.failed;
    const [median, , slowest] = recent.handling_ms;
    const registrations = recent.registrations === null ? "none in this config" : "bindings in memory";
    return [
        figure("Calls a second", rate(callRate), `${count(calls, "call")} in all`, { href: "#/calls" }),
        figure("Answered", callRate > 0 ? percent(recent.answered / callRate) : NONE, "in the last 10 s"),
        figure("Messages a second", rate(recent.received), `and ${rate(recent.sent)} sent`),
        figure(
            "Time to handle",
            milliseconds(median),
            median === null ? "no recent message" : `99% in ${milliseconds(slowest)}`,
        ),
        figure("Registrations", whole(recent.registrations), registrations, { href: "#/registrations" }),
        gatewayFigure(gateways),
    ];
}

export function showOverview(main, { query }, signal) {
    const [[usual]] = RANGES;
    let range = RANGES.find(([seconds]) => `${seconds}` === query.get("range"))?.[0] ?? usual;
    const charts = CHARTS.map((settings) => new Chart(settings, signal));
    const tiles = html("div.figures");
    const problem = html("span.problem", { role: "alert" });
    const ranges = choice("Time shown", RANGES, range, (seconds) => {
        range = seconds;
        remember("#/", { range: range === usual ? 0 : range });
        refresh();
    });
    replace(
        main,
        html("div.row", {}, html("h1", {}, "Overview"), problem, ranges),
        tiles,
        html(
            "div.charts",
            {},
            charts.map((chart) => chart.element),
        ),
    );
    const refresh = poll({
        every: 1000,
        signal,
        load: () => get("overview", { range }),
        show(overview) {
            problem.textContent = "";
            replace(tiles, figures(overview));

            // A server that has just started fills its charts with what it has.
            const known = Math.max(overview.now - (overview.points[0]?.at ?? overview.now), SHORTEST_SPAN_MS);
            const from = overview.now - Math.min(known, range * 1000);
            charts.forEach((chart) => chart.update(overview.points, from, overview.now));
        },
        fail: (error) => (problem.textContent = error.message),
    });
}
