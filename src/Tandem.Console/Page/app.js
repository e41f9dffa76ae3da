// The frame: picks the view by the address, and shows the server's state.
import { readAddress } from "./address.js";
import { get, isSignedIn, Offline, signOut } from "./api.js";
import { showCall } from "./call.js";
import { showCalls } from "./calls.js";
import { html, notice, replace } from "./dom.js";
import { count, duration } from "./format.js";
import { showGateways } from "./gateways.js";
import { showOverview } from "./overview.js";
import { poll } from "./poll.js";
import { showRegistrations } from "./registrations.js";

const VIEWS = new Map([
    ["", ["Overview", showOverview]],
    ["calls", ["Calls", showCalls]],
    ["registrations", ["Registrations", showRegistrations]],
    ["gateways", ["Gateways", showGateways]],
]);

const byId = (id) => document.getElementById(id);
let leaving = new AbortController();

function showNothing(main) {
    replace(
        main,
        notice("There is no such view", "Check the address.", html("a", { href: "#/" }, "Go to the overview")),
    );
}

function showView() {
    leaving.abort();
    leaving = new AbortController();
    const address = readAddress();
    const [title, show] = address.callId
        ? [address.callId, showCall]
        : (VIEWS.get(address.view) ?? ["Not found", showNothing]);
    document.title = `${title} · Tandem`;
    for (const link of document.querySelectorAll("nav a")) {
        link.ariaCurrent = link.hash === `#/${address.view}` ? "page" : null;
    }
    show(byId("view"), address, leaving.signal);
}

function showState(state, tone) {
    byId("state").className = `pill ${tone}`;
    if (byId("state").textContent !== state) {
        byId("state").textContent = state;
    }
    byId("offline").hidden = state !== "disconnected";
}

function showStatus(status) {
    if (status === null) {
        showState("disconnected", "bad");
        return;
    }
    const facts = [
        status.config,
        count(status.workers, "worker"),
        `up ${duration(status.uptime)}`,
        `v${status.version}`,
    ];
    byId("about").textContent = facts.filter(Boolean).join(" · ");
    showState(status.state, status.state === "ready" ? "good" : "warn");
}

function offerThemes() {
    const system = matchMedia("(prefers-color-scheme: dark)");
    const systemTheme = () => (system.matches ? "dark" : "light");
    const other = () => ((localStorage.getItem("theme") ?? systemTheme()) === "dark" ? "light" : "dark");
    const apply = () => {
        document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "system";
        byId("theme").textContent = other() === "dark" ? "Dark" : "Light";
        byId("theme").ariaLabel = `Use the ${other()} theme`;
    };
    byId("theme").addEventListener("click", () => {
        // Going back to the system's theme follows the system again.
        if (other() === systemTheme()) {
            localStorage.removeItem("theme");
        } else {
            localStorage.setItem("theme", other());
        }
        apply();
    });
    system.addEventListener("change", apply);
    apply();
}

function onKey(event) {
    const field = document.querySelector("main input");
    if (event.key === "/" && field && event.target !== field) {
        event.preventDefault();
        field.focus();
    }
}

offerThemes();
byId("sign-out").hidden = !isSignedIn();
byId("sign-out").addEventListener("click", signOut);
addEventListener("keydown", onKey);
addEventListener("hashchange", () => {
    showView();
    if (document.activeElement === document.body) {
        byId("view").focus();
    }
});
showView();
poll({
    every: 1000,
    load: () => get("status").catch((error) => (error instanceof Offline ? null : Promise.reject(error))),
    show: showStatus,
    fail: () => showStatus(null),
});
