// One traced call: its ladder and the chosen message, beside the script.
import { addressOfCall, remember } from "./address.js";
import { rpc } from "./api.js";
import { outcome } from "./calls.js";
import { failure, html, notice, pill, replace } from "./dom.js";
import { clock } from "./format.js";
import { Ladder } from "./ladder.js";
import { MessagePanel } from "./message.js";
import { poll } from "./poll.js";
import { ScriptPanel } from "./script.js";
import { stepsOf } from "./steps.js";

async function load(callId) {
    const summary = (await rpc("trace.list")).findLast((call) => call.call_id === callId);
    return summary ? { summary, story: await rpc("trace.get", callId) } : null;
}

function title(callId, summary, story) {
    return [
        html("a", { href: "#/calls", "data-key": "back" }, "‹ Calls"),
        summary && html("h1", {}, `${summary.method} ${summary.from} → ${summary.to}`),
        summary && outcome(summary.status),
        story?.truncated && pill("warn", "only its start was recorded"),
        html("span.muted.mono.push", { title: callId }, callId),
        summary && html("span.muted", {}, clock(summary.started)),
    ];
}

function absence(callId) {
    const text = "No filter picked it, or newer calls have taken its place. If it is traced, it appears here.";
    const onclick = (event) =>
        rpc("trace.start", callId).then(
            () => event.target.replaceWith(pill("accent", "waiting for it")),
            (error) => event.target.replaceWith(html("span.problem", { role: "alert" }, error.message)),
        );
    return html(
        "div.card",
        {},
        notice("This call is not recorded", text, html("button", { onclick }, "Trace this Call-ID")),
    );
}

export function showCall(main, { callId, query }, signal) {
    let chosen = Math.max(Number(query.get("step")) - 1, 0);
    let story, steps;
    const ladder = new Ladder(choose);
    const message = new MessagePanel();
    const script = new ScriptPanel();
    const heading = html("div.row.call-title", {}, title(callId));
    const panels = html("div.call", {}, ladder.element, message.element, script.element);

    function choose(index) {
        chosen = index;
        remember(addressOfCall(callId), { step: index && index + 1 });
        ladder.choose(index);
        message.show(steps[index].message);
        script.show(
            story.files,
            steps[index].routes,
            story.events.filter((event) => event.kind === "route"),
        );
    }

    function show(call) {
        replace(heading, title(callId, call?.summary, call?.story));
        if (!call?.story.events.length) {
            replace(main, heading, absence(callId));
            return;
        }

        const before = panels.isConnected && JSON.stringify(steps[chosen]);
        story = call.story;
        steps = stepsOf(story.events);
        ladder.update(steps);
        if (!panels.isConnected) {
            replace(main, heading, panels);
        }

        // A later message must not move what someone is reading.
        if (before !== JSON.stringify(steps[chosen])) {
            choose(Math.min(chosen, steps.length - 1));
        }
    }

    const fail = (error) => replace(main, heading, html("div.card", {}, failure(error)));
    replace(main, heading, html("div.card", {}, notice("", "Loading…")));
    poll({ every: 2000, signal, load: () => load(callId), show, fail });
}
