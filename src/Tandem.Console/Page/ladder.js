// The messages of a call, as arrows between the hosts. It is a list in which the arrow keys move.
import { html, replace } from "./dom.js";
import { offset, toneOf } from "./format.js";
import { statusOf } from "./steps.js";

const SERVER = Symbol("server");

const withoutUdp = (address) => address.replace(/^udp:/, "");

/** The caller, the server, and then the others as they come. */
function lanesOf(messages) {
    const [caller, ...others] = new Set(messages.map((message) => message.peer));
    return caller === undefined ? [SERVER] : [caller, SERVER, ...others];
}

function heading(lane, index, messages) {
    const address = lane === SERVER ? [...new Set(messages.map((message) => message.local))].join(", ") : lane;
    const name = lane === SERVER ? "Tandem" : index === 0 ? "Caller" : `Peer ${index - 1}`;
    const style = { "grid-column": `${2 * index + 2} / span 2` };
    return html("div.lane", { style, title: address }, html("b", {}, name), html("span", {}, withoutUdp(address)));
}

function arrow(message, lanes) {
    const [own, peer] = [lanes.indexOf(SERVER), lanes.indexOf(message.peer)];
    const goesRight = (message.direction === "out") === peer > own;
    const status = statusOf(message);
    const label = status ? message.first_line.slice("SIP/2.0 ".length) : message.first_line.split(" ")[0];

    // A lane is two columns wide, and its line runs between them.
    const style = { "grid-column": `${2 * Math.min(own, peer) + 3} / ${2 * Math.max(own, peer) + 3}` };
    const kind = `div.arrow.${goesRight ? "right" : "left"}.${status ? toneOf(status) : "accent"}`;
    return html(kind, { style, title: message.first_line }, html("span", {}, label));
}

function rung({ at_ms, message }, index, lanes, onclick) {
    const label = message
        ? `${message.first_line}, ${message.direction === "in" ? "from" : "to"} ${message.peer}`
        : "timer";
    const timer = { style: { "grid-column": `${2 * lanes.indexOf(SERVER) + 2} / span 2` } };
    return html(
        message?.repeated ? "div.rung.repeated" : "div.rung",
        { role: "option", "aria-label": label, "data-key": index, onclick },
        html("time", {}, offset(at_ms)),
        message ? arrow(message, lanes) : html("span.timer", timer, "timer"),
    );
}

export class Ladder {
    #scroller = html("div.scroll");
    #onChoose;
    #steps = [];
    #rungs = [];
    #chosen = 0;

    constructor(onChoose) {
        this.#onChoose = onChoose;
        this.element = html("section.card.ladder", { "aria-label": "Ladder" }, this.#scroller);
    }

    update(steps) {
        const messages = steps.map((step) => step.message).filter(Boolean);
        const lanes = lanesOf(messages);
        this.#steps = steps;
        this.#rungs = steps.map((step, index) => rung(step, index, lanes, () => this.#onChoose(index)));
        this.#mark();
        this.element.style.setProperty("--lanes", lanes.length);
        const list = { role: "listbox", "aria-label": "Messages", onkeydown: (event) => this.#onKey(event) };
        replace(
            this.#scroller,
            html(
                "div.lanes",
                {},
                lanes.map((lane, index) => heading(lane, index, messages)),
            ),
            html("div.rungs", list, this.#rungs),
        );
    }

    choose(index) {
        this.#chosen = index;
        this.#mark();
        this.#rungs[index].scrollIntoView({ block: "nearest" });
    }

    #mark() {
        for (const [index, element] of this.#rungs.entries()) {
            element.ariaSelected = index === this.#chosen;
            element.tabIndex = index === this.#chosen ? 0 : -1;
            element.classList.toggle("related", this.#steps[index].routes === this.#steps[this.#chosen]?.routes);
        }
    }

    #onKey(event) {
        const moves = { ArrowUp: this.#chosen - 1, ArrowDown: this.#chosen + 1, Home: 0, End: this.#rungs.length - 1 };
        const index = moves[event.key];
        if (this.#rungs[index]) {
            event.preventDefault();
            this.#onChoose(index);
            this.#rungs[index].focus();
        }
    }
}
