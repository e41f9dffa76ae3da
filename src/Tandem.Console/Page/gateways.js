// The gateways of every module that has any.
import { get } from "./api.js";
import { pill } from "./dom.js";
import { milliseconds, whole } from "./format.js";
import { showListing } from "./listing.js";

const TONES = { up: "good", failing: "warn", down: "bad", disabled: "plain" };

const COLUMNS = [
    ["State", (gateway) => pill(TONES[gateway.state], gateway.state)],
    ["Name", (gateway) => gateway.name, "strong"],
    ["URI", (gateway) => gateway.uri, "mono"],
    ["Set or class", (gateway) => gateway.set],
    ["Module", (gateway) => gateway.module, "muted"],
    ["Round trip", ({ latency_ms }) => latency_ms !== null && milliseconds(latency_ms), "number"],
];

async function load(search, offset) {
    const { total, gateways, states } = await get("gateways", { search, offset });
    const hasNone = Object.values(states).every((number) => number === 0);
    const empty = hasNone && ["This config has no gateways", "Those of dispatcher, lcr and peers appear here."];
    return { total, rows: gateways, states, empty };
}

function summarise({ states }) {
    return Object.entries(TONES).map(
        ([state, tone]) => states[state] > 0 && pill(tone, `${whole(states[state])} ${state}`),
    );
}

export function showGateways(main, address, signal) {
    const hint = "Search by name, URI, set or module";
    showListing(main, address, signal, { title: "Gateways", hint, every: 2000, columns: COLUMNS, load, summarise });
}
