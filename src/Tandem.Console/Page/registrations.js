// The bindings of the location tables.
import { rpc } from "./api.js";
import { duration } from "./format.js";
import { PAGE_SIZE, showListing } from "./listing.js";

const COLUMNS = [
    ["Address of record", (binding) => binding.aor, "strong"],
    ["Contact", (binding) => binding.contact, "mono"],
    ["Behind NAT at", (binding) => binding.received, "mono"],
    ["User agent", (binding) => binding.user_agent],
    ["Table", (binding) => binding.table, "muted"],
    ["Expires in", ({ expires }) => (expires === "permanent" ? "never" : duration(expires)), "number"],
];

async function load(search, offset) {
    try {
        const { total, bindings, in_memory } = await rpc("ul.search", search, offset, PAGE_SIZE);
        const empty = in_memory
            ? !search && ["Nobody is registered", "A phone appears here as soon as its REGISTER is saved."]
            : ["The registrations are in the database", "With db_mode 3 the server keeps none in memory."];
        return { total, rows: bindings, empty };
    } catch (error) {
        if (error.isUnknownCommand) {
            return {
                total: 0,
                rows: [],
                empty: ["This server is not a registrar", "Its config does not load usrloc."],
            };
        }
        throw error;
    }
}

export function showRegistrations(main, address, signal) {
    const hint = "Search by user, address or user agent";
    showListing(main, address, signal, { title: "Registrations", hint, every: 5000, columns: COLUMNS, load });
}
